import fs from 'node:fs';
import { runInNewContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { packageFile } from '../../../collector/package-file';
import { locator } from '../../../collector/files/source-map';
import { toJavaScript } from '../../../collector/simulation/recorder/loading/transpile';
import { scratch } from '../../support/scratch';
import { record, recordByCli } from './support';
import { reachable, readTrace } from './trace-graph';

const sitesOf = (trace: string) => new Set(readTrace(trace).objects.map(({ site }) => site));
const filesOf = (trace: string) => [...new Set([...sitesOf(trace)].map((site) => site.split(':')[0]))].sort();

it('instruments ES modules and CommonJS, whichever loads which', async () => {
  const files = {
    'main.mjs': `#!/usr/bin/env node
      import named, { early } from './cycle.mjs';
      import { fromCommonJs } from './common.cjs';
      export function hoisted() { return [{}]; }
      const { late } = await import('./detected.js');
      console.log(named.name, early, fromCommonJs, late);`,
    'cycle.mjs': `import { hoisted } from './main.mjs';\nexport const early = hoisted();\nexport default () => {}`,
    'common.cjs': `\ufeff// With a byte-order mark.\r\n\r\nexports.fromCommonJs = [require('./required.mjs').value];\r\nreturn;`,
    'required.mjs': 'export const value = {};',
    'detected.js': 'export const late = {};',
  };
  const { stdout, stderr, trace } = await record(files, ['--no-warnings', 'main.mjs']);
  expect({ stdout, stderr }).toEqual({ stdout: 'default [ {} ] [ {} ] {}\n', stderr: '' });
  expect(reachable(readTrace(trace).roots).map(({ site }) => site)).toEqual(
    expect.arrayContaining(['main.mjs:4', 'cycle.mjs:3', 'common.cjs:3', 'required.mjs:1', 'detected.js:1']),
  );
});

it.each([
  ['an ES module', "import { make } from './lib.js';\nimport old from './old.cts';"],
  ['CommonJS', "const { make } = require('./lib');\nconst old = require('./old.cts');"],
])('runs TypeScript that is %s, with its own lines', async (_, imports) => {
  const files = {
    'main.ts': `${imports}\nenum Color { Red }\nconst all: unknown[] = [make<Color>(Color.Red), old];\nconsole.log(all);`,
    'lib.ts': 'interface Box<T> {\n  value: T;\n}\nexport const make = <T>(value: T): Box<T> =>\n  ({ value });',
    'old.cts': "import fs from 'node:fs';\nmodule.exports = { read: typeof fs.read as string };",
  };
  const { stdout, stderr, trace } = await record(files, ['--no-warnings', 'main.ts']);
  expect({ stdout, stderr }).toEqual({ stdout: "[ { value: 0 }, { read: 'function' } ]\n", stderr: '' });
  expect([...sitesOf(trace)]).toEqual(expect.arrayContaining(['main.ts:4', 'lib.ts:5', 'old.cts:2']));
});

it('takes TypeScript without imports for an ES module where the nearest package.json says so', () => {
  const at = scratch({ 'package.json': '\ufeff{ "type": "module" }', 'inner/package.json': '{}' });
  const formats = ['src/a.ts', 'a.cts', 'inner/a.ts'].map((name) => toJavaScript('let a: 1;', at(name)).format);
  expect(formats).toEqual(['module', 'commonjs', 'commonjs']);
});

it('lets a loader such as tsx compile TypeScript to CommonJS, and records its output', async () => {
  const files = {
    'hooks.mjs': "export const resolve = async (name, _, next) => ({ ...(await next(name)), format: 'commonjs' });",
    'loader.mjs': `import fs from 'node:fs';
      import { createRequire, register } from 'node:module';
      const { extensions } = createRequire(import.meta.url);
      extensions['.js'] = extensions['.ts'] = (module, file) =>
        module._compile(fs.readFileSync(file, 'utf8').replace('export ', ''), file);
      register('./hooks.mjs', import.meta.url);`,
    'main.ts': 'export const kinds = [typeof __dirname];\nconsole.log(kinds);',
  };
  const { stdout, stderr, trace } = await record(files, ['--no-warnings', '--import', './loader.mjs', 'main.ts']);
  expect({ stdout, stderr }).toEqual({ stdout: "[ 'string' ]\n", stderr: '' });
  expect(sitesOf(trace)).toContain('main.ts:1');
});

describe('TypeScript that is more than types', () => {
  const NAMESPACE =
    'namespace A.B /* c */ {\n  export type T = 1;\n  export let n = 1;\n  export const up = () => ++n;\n}';

  it.each([
    [NAMESPACE, ':3: This code is in a namespace'],
    ['let a = 1; module M { a++; }', ':1: This code is in a namespace'],
    ['namespace A {\nexport namespace B {\nexport enum E {} } }', ':3: This code is in a namespace'],
    ['\n@sealed class A {}', ":2: Unexpected character '@'"],
  ])('is refused at its line if the project has no compiler: %j', (source, message) => {
    // An empty package hides any that lies further up.
    const at = scratch({ 'node_modules/typescript/index.js': '' });
    expect(() => toJavaScript(source, at('a.ts'))).toThrow(`a.ts${message}. To record namespaces`);
  });

  it('is not mistaken for namespaces of types, or for text', () => {
    const source = `namespace T { export interface A {} export namespace U { export type B = 1; } }
      declare namespace D { namespace E { const y: 1; } }
      // namespace C { const a = 1; }
      \`namespace S {\nconst a = 1; }\``;
    expect(runInNewContext(toJavaScript(source, scratch()('a.ts')).code)).toBe('namespace S {\nconst a = 1; }');
  });

  it("goes to the project's compiler, with its options", () => {
    const at = scratch({
      'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'node_modules/typescript/index.js': `module.exports = require(${JSON.stringify(packageFile('node_modules/typescript'))});`,
    });
    const source = `${NAMESPACE}\nlet seen; class C { @((_, key) => void (seen = key)) m() {} }\n[A.B.up(), A.B.n, seen];`;
    const { code, format } = toJavaScript(source, at('a.ts'));
    expect([format, ...runInNewContext(code)]).toEqual(['commonjs', 2, 2, 'm']);
    expect(locator(at('a.ts'), code)({ line: code.split('++')[0].split('\n').length, column: 8 })).toEqual({
      file: at('a.ts'),
      line: 4,
    });
  });
});

it('follows source maps, and warns of files that it cannot follow or instrument', () => {
  const original = 'type A = 1;\n\nexports.first = [];\n\n\nexports.second = {};';
  const build = (sourcefile: string, sourcemap: 'inline' | 'external') =>
    transformSync(original, { loader: 'ts', minify: true, sourcefile, sourcemap });
  const { code, map } = build('../../src/outer.ts', 'external');
  const files = {
    'main.js':
      "for (const name of ['inline', 'outer', 'lost']) require('./out/' + name);\nconsole.log(require('./old'));",
    'out/inline.js': build('inline.ts', 'inline').code,
    'out/outer.js': `${code}//# sourceMappingURL=maps/outer.js.map`,
    'out/maps/outer.js.map': map,
    'out/lost.js': 'exports.a = {};\n//# sourceMappingURL=lost.js.map',
    'old.js': '\nwith (Math) module.exports = max(1, 2);',
  };
  const { status, stdout, stderr, trace, at } = recordByCli(files, ['main.js']);
  expect({ status, stdout }).toEqual({ status: 0, stdout: '2\n' });
  expect([...sitesOf(trace)]).toEqual(
    expect.arrayContaining(['inline.ts:3', 'inline.ts:6', 'outer.ts:3', 'outer.ts:6', 'lost.js:1']),
  );
  expect(fs.readFileSync(trace, 'utf8')).toContain(JSON.stringify(at('src/outer.ts')));
  expect(stderr).toMatch(/lost\.js: warning: Its source map cannot be read/);
  expect(stderr).toMatch(/old\.js:2: warning: This file runs as it is.*`with`/);
});

it('leaves out dependencies unless a pattern includes them, and adopts what they make', () => {
  const library = 'module.exports = () => ({ nested: [{}] });';
  const files = {
    'main.js': "for (const name of ['left', '@scope/in', './generated/skip'])\n  exports[name] = require(name)();",
    'node_modules/left/index.js': library,
    'node_modules/@scope/in/package.json': '{ "main": "in.js" }',
    'node_modules/@scope/in/in.js': library,
    'generated/skip.js': library,
  };
  const { trace } = recordByCli(files, ['main.js'], { flags: ['--include', '@scope/*', '--exclude', 'generated/**'] });
  expect(filesOf(trace)).toEqual(['in.js', 'main.js']);
  // Two results of four objects each, with the array's backing store, and the store of the properties of `exports`.
  expect(reachable(readTrace(trace).roots).filter(({ site }) => site === 'main.js:2')).toHaveLength(9);
});
