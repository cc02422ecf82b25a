/** The JVM's unified logging, from Java 9 on. */
import type { LogFormat } from '../../logs/log';
import { UnifiedReader } from './reader';
import { HEADER } from './settings';
import { type UnifiedStamp, unifiedStamper } from './stamps';

const UNIFIED = new RegExp(
  [
    String.raw`GC\(\d+\) (?:[yYO]: )?(?:Pause [A-Z]|Concurrent \w|(?:Garbage|Major|Minor) Collection \(|\| *\d+\|0x)`,
    String.raw`\]\[(?:gc|safepoint)(?:,\w+)* *\] `,
    String.raw`Safepoint "\w+", Time since last`,
    // Java 8 writes this line too, but never after a field.
    String.raw`(?:\d[mn]?s|[+-]\d{4}|\[info) *\] Total time for which application threads`,
    String.raw`(?:^|\] )(?:Entering safepoint region: |${HEADER})`,
  ].join('|'),
  'm',
);

/** GraalVM's lines begin as HotSpot's do, which has no pause of these names. */
const NATIVE_IMAGE = /GC\(\d+\) Pause (?:Incremental|Full) GC \(/;

export const UNIFIED_LOG: LogFormat<UnifiedStamp> = {
  name: 'jvm',
  title: 'JVM unified logging (-Xlog:gc, Java 9 onward)',
  kind: 'log',
  detect: ({ headText }) => UNIFIED.test(headText) && !NATIVE_IMAGE.test(headText),
  open: (readings) => new UnifiedReader(readings),
  stamper: unifiedStamper,
  ids: { first: 0, mayNest: true, name: (id) => `GC(${id})` },
};
