import { describe, expect, it } from 'vitest';
import { Places, typeName } from '../../../collector/measurement/jvm/places';
import { classOfPath, conventionalPath, mayLieAt } from '../../../collector/measurement/jvm/sources';
import { scratch } from '../../support/scratch';

const lines = (...text: string[]) => text.join('\n');
const WORKSPACE = {
  'core/src/main/java/com/acme/Order.java': lines(
    '\ufeff/* package com.decoy; */ ',
    'package com.acme;',
    'class Order { class Item {}',
    '  String s = "class Ghost {"; char c = \'{\';',
    '  int size() { return items.size(); }',
    '  private final List<Item> items = new ArrayList<>();',
    '}',
    'record Barcode(int id) {}',
  ).replaceAll('\n', '\r\n'),
  'web/src/main/java/com/acme/web/Order.java': 'package com.acme.web;\nclass Order {}',
  'web/src/test/java/com/acme/OrderTest.java': 'package com.acme;\nclass OrderTest {}',
  'a/src/main/java/com/acme/App.java': 'package com.acme;\nclass App {\n void serve() {}\n}',
  'b/src/main/java/com/acme/App.java': 'package com.acme;\nclass App {\n void migrate() {}\n}',
  'flat/Tool.java': 'package org.apache.tool;\nclass Tool {}',
  'Script.java': 'class Script {}\nclass Helper {}',
  'app/src/main/kotlin/text/string-tools.kt': lines(
    'package com.acme.text',
    'data class Word(val text: String)',
    'fun pad() = Foo::class',
    'object Cache',
  ),
  'app/src/main/kotlin/text/Named.kt': '@file:JvmName("Texts")\npackage com.acme.`in`\nfun f() {}',
  'node_modules/x/com/acme/Hidden.java': 'package com.acme;\nclass Hidden {}',
};

function open() {
  const path = scratch(WORKSPACE);
  return { path, places: new Places([path()]) };
}

describe('the source of a class', () => {
  it.each([
    ['com/acme/Order$Item$1', 'lambda$size$0', 'core/src/main/java/com/acme/Order.java'],
    ['com/acme/Barcode', 'id', 'core/src/main/java/com/acme/Order.java'],
    ['com/acme/web/Order', '<init>', 'web/src/main/java/com/acme/web/Order.java'],
    ['com/acme/OrderTest', 'run', 'web/src/test/java/com/acme/OrderTest.java'],
    ['com/acme/App', 'serve', 'a/src/main/java/com/acme/App.java'],
    ['com/acme/App', 'lambda$migrate$0', 'b/src/main/java/com/acme/App.java'],
    ['org/apache/tool/Tool', 'run', 'flat/Tool.java'],
    ['Helper', 'run', 'Script.java'],
    ['com/acme/text/String_toolsKt$pad$1', 'invoke', 'app/src/main/kotlin/text/string-tools.kt'],
    ['com/acme/text/Cache', 'get', 'app/src/main/kotlin/text/string-tools.kt'],
    ['com/acme/text/Word$Companion', 'of', 'app/src/main/kotlin/text/string-tools.kt'],
    ['com/acme/in/Texts', 'f', 'app/src/main/kotlin/text/Named.kt'],
  ])('finds %s.%s', (className, method, file) => {
    const { path, places } = open();
    expect(places.frame(className, method, 3)).toMatchObject({ file: path(file), line: 3, origin: 'workspace' });
  });

  it.each([
    ['com/other/Order', 'com/other/Order.java', 'program'],
    ['com/acme/Item', 'com/acme/Item.java', 'program'],
    ['com/acme/Ghost', 'com/acme/Ghost.java', 'program'],
    ['com/acme/Hidden', 'com/acme/Hidden.java', 'program'],
    ['java/util/HashMap$Node', 'java/util/HashMap.java', 'library'],
    ['kotlin/text/StringsKt__StringsJVMKt', 'kotlin/text/StringsJVM.kt', 'library'],
    ['com/acme/Order$$SpringCGLIB$$0', null, 'library'],
  ])('does not take %s for a class of the workspace', (className, file, origin) => {
    expect(open().places.frame(className, 'run', 3)).toMatchObject({ file, origin });
  });

  it("puts Kotlin's inlined lines, which lie past the end of the file, at their function", () => {
    expect(open().places.frame('com/acme/text/String_toolsKt', 'pad', 57)).toMatchObject({
      line: 3,
      wholeFunction: true,
    });
  });

  it('finds where a field is declared, not where it is first used', () => {
    const { places } = open();
    expect(places.field('com/acme/Order', 'items')?.line).toBe(6);
    expect(places.field('com/acme/text/Word', 'text')?.line).toBe(2);
    expect(places.field('java/util/HashMap', 'table')).toBeUndefined();
  });

  it('is found again from the path that a run without sources gave it', () => {
    const { path } = open();
    for (const name of ['com/acme/Barcode', 'com/acme/text/String_toolsKt', 'Helper'])
      expect(classOfPath(conventionalPath(name))).toBe(name);
    expect(classOfPath('/home/me/com/acme/Order.java')).toBeUndefined();
    const source = path('core/src/main/java/com/acme/Order.java');
    expect(['src/com/acme/Order.java', 'com/other/Order.java'].map((recorded) => mayLieAt(source, recorded))).toEqual([
      true,
      false,
    ]);
  });
});

it('writes types as Java does', () => {
  const names = ['[B', '[[J', '[Ljava/util/HashMap$Node;', 'B', 'com/acme/App$$Lambda$14+0x0000.123'];
  expect(names.map(typeName)).toEqual(['byte[]', 'long[][]', 'java.util.HashMap$Node[]', 'B', 'com.acme.App$$Lambda']);
});
