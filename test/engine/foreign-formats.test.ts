import { expect, it } from 'vitest';
import { foreignFormatMessage } from '../../collector/engine/foreign-formats';

const messageFor = (headText: string) => foreignFormatMessage({ head: Buffer.from(headText, 'latin1'), headText });

it.each([
  ['Nettrace\x14\0\0\0!FastSerialization.1', '.nettrace', 'PerfView'],
  ['JAVA PROFILE 1.0.2\0\0\0\0\x08', '.hprof', '-Xlog:gc*'],
  ['{"nodes":[{"id":1,"callFrame":{"functionName":"(root)"', 'CPU profile', 'gclens profile'],
  ['{\n  "nodes": [\n    {\n      "id": 1,\n      "callFrame": {', 'CPU profile', '--trace-gc'],
  ['v8-version,11,3,244,8,-node.16,0\n', 'node --prof', 'gclens profile'],
  ['desc: (none)\ncmd: ./app\ntime_unit: i\n#-----------\nsnapshot=0\n', 'massif', 'heaptrack'],
  ['I art: Explicit concurrent copying GC freed 900(100KB) AllocSpace objects, 0(0B) LOS', 'Android', 'Android Studio'],
  ['I app: Background concurrent mark compact GC freed 12MB AllocSpace bytes, 3(60KB) LOS', 'Android', '-Xlog'],
  ['D/dalvikvm( 9050): GC_CONCURRENT freed 2049K, 65% free 3571K/9991K', 'Android', '-Xlog'],
  [' S0C    S1C    S0U    S1U      EC       EU\n 0.0   1024.0', 'jstat', '-Xlog'],
  ['#\n# A fatal error has been detected by the Java Runtime Environment:\n', 'hs_err', '-Xlog'],
  ['[INFO ][memory ] [YC#1] 1.531-1.532: YC 156652KB->156691KB (233624KB), 0.001 s', 'JRockit', '-Xlog'],
  ['\xfd7zXZ\0\0\x04', 'xz', 'Unpack'],
  ['\x7fELF\x02\x01\x01', 'compiled program', 'heaptrack'],
])('names %j, and says what to do instead', (head, what, instead) => {
  expect(messageFor(head)).toContain(what);
  expect(messageFor(head)).toContain(instead);
});

it.each(['Nothing about garbage.\n', '{"nodes":[1,2,3]}', 'See JAVA PROFILE 1.0.2', 'MZ is a prefix'])(
  'does not guess what %j is',
  (head) => expect(messageFor(head)).toBeUndefined(),
);
