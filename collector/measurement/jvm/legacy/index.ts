/** HotSpot's logs from Java 5 to 8: `-verbose:gc`, `-Xloggc` and the `-XX:+Print...` flags. */
import type { LogFormat } from '../../logs/log';
import { LegacyReader } from './reader';
import { COLLECTION, type LegacyStamp, legacyStamper, PHASE } from './stamps';

const LEGACY = new RegExp(
  [
    String.raw`\[${COLLECTION}(?: pause| remark| cleanup| ?\([A-Z]|--| ?\[| +\d+[BKMG][-(]| ?\d+[.,-]\d+[:-]| ?\{Heap| Before GC| TLAB|Adaptive|\s*$)`,
    String.raw`\d: \[${COLLECTION}`,
    String.raw`\[(?:(?:AS)?CMS-|GC )concurrent-|\[(?:ParNew|DefNew|PSYoungGen):? \d+K->|\(concurrent mode \w+\): \d`,
    String.raw`\[${PHASE}[^[\]\n]{0,99}, (?:start|[\d.,]+ ms)\]`,
    String.raw`Total time for which application threads were stopped: \d`,
    String.raw`^CommandLine flags: .*PrintGC|^(?:Java HotSpot|OpenJDK).{0,99} JRE \(1\.|Application time: \d+[.,]\d{7} seconds`,
  ].join('|'),
  'm',
);

/** GraalVM's full collections look like HotSpot's. To read those alone would leave out most of its pauses. */
const NATIVE_IMAGE = /\[(?:Incremental|Full) GC \(Collect[A-Z]/;

export const LEGACY_LOG: LogFormat<LegacyStamp> = {
  name: 'jvm-legacy',
  title: 'HotSpot logs of Java 5 to 8 (-verbose:gc, -XX:+PrintGCDetails)',
  kind: 'log',
  detect: ({ headText }) => LEGACY.test(headText) && !NATIVE_IMAGE.test(headText),
  open: (readings) => new LegacyReader(readings),
  stamper: legacyStamper,
};
