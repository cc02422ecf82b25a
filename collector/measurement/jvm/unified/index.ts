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

export const UNIFIED_LOG: LogFormat<UnifiedStamp> = {
  name: 'jvm',
  title: 'JVM unified logging (-Xlog:gc, Java 9 onward)',
  kind: 'log',
  detect: ({ headText }) => UNIFIED.test(headText),
  open(readings) {
    const reader = new UnifiedReader(readings);
    let [started, startedAtMs]: [boolean, number | undefined] = [false, undefined];
    return {
      line(text, stamp) {
        if (stamp?.opensRun && readings.kinds.size > 0) readings.timeOf(stamp.uptimeMs, true);
        const timeMs = stamp ? readings.timeAt(stamp) : NaN;
        if (stamp && !started && timeMs >= 0) {
          if (stamp.id) readings.beginAt(timeMs);
          if (stamp.wallMs >= 0) startedAtMs = stamp.wallMs - timeMs;
          started = true;
        }
        return reader.line(text, stamp);
      },
      interrupt: () => reader.interrupt(),
      facts: () => ({ ...reader.facts(), startedAtMs }),
    };
  },
  startOf({ headText }) {
    const first = headText.split('\n', 99).map(unifiedStamper()).find(Boolean);
    return first?.wallMs || first?.uptimeMs || (first?.id ?? NaN);
  },
  stamper: unifiedStamper,
  ids: { first: 0, name: (id) => `GC(${id})` },
};
