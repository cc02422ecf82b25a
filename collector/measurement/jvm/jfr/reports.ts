/** The JVM reports its sampled survivors whenever any of its recordings stops, so a file may hold several reports. */
import { isHeld } from '../../../run/sites';
import type { SiteIndex } from '../../allocation-log';
import type { Holder } from './holders';

/** The events of one report share their time, give or take. */
const REPORT_MS = 5;
const REPORTS_KEPT = 4;
/** A search while the program ran is cut off after a second. */
const WHOLE_EARLY_SEARCH_MS = 950;
/** A report from before this share of the run says too little of the rest. */
const RECENT_SHARE = 0.4;
/** A line of whose samples this share was held is taken to go on keeping them. */
const KEPT_SHARE = 0.9;

export interface Survivor extends Holder {
  readonly type: string | null;
  readonly bornMs: number;
  readonly stack: number;
  readonly thread: string | undefined;
}

export interface Report {
  readonly timeMs: number;
  readonly searchMs: number;
  readonly samples: Survivor[];
}

/** Those with equal keys together, the largest group first. */
export function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => string | number): Item[][] {
  const groups = new Map<string | number, Item[]>();
  for (const item of items) if (groups.get(keyOf(item))?.push(item) === undefined) groups.set(keyOf(item), [item]);
  return [...groups.values()].sort((a, b) => b.length - a.length);
}

/** One line's samples, with the holders that an earlier report found for the same line. */
function heldAsBefore(samples: readonly Survivor[], before: readonly Survivor[]): Survivor[] {
  const held = before.filter(isHeld).sort((a, b) => a.bornMs - b.bornMs);
  const toMs = held.length >= KEPT_SHARE * before.length ? Infinity : held[held.length - 1].bornMs;
  return samples.map((each) => {
    const { root, path } = held.find(({ type }) => type === each.type) ?? held[0];
    return each.bornMs >= held[0].bornMs - REPORT_MS && each.bornMs <= toMs ? { ...each, root, path } : each;
  });
}

export class Reports {
  private readonly latest: Report[] = [];

  add(timeMs: number, searchMs: number, sample: Survivor): void {
    const { latest } = this;
    const sinceMs = timeMs - (latest.at(-1)?.timeMs ?? -Infinity);
    if (sinceMs < -REPORT_MS) return;
    if (sinceMs > REPORT_MS) latest.push({ timeMs, searchMs, samples: [] });
    if (latest.length > REPORTS_KEPT) latest.shift();
    latest[latest.length - 1].samples.push(sample);
  }

  /**
   * The last, or the last before the heap ran out. What `main` holds is let go when it returns, just before the last
   * report. So where that reaches none of a line's objects, they get the holder that an earlier one found.
   */
  chosen(index: SiteIndex, outOfMemoryMs: number): Report | undefined {
    const inTime = this.latest.filter(({ timeMs }) => timeMs < outOfMemoryMs);
    const [last, ...earlier] = (inTime.length > 0 ? inTime : this.latest).toReversed();
    if (!last) return undefined;
    const siteOf = ({ stack }: Survivor): number => index.siteOf(stack);
    const heldBefore = earlier
      .filter(({ timeMs, searchMs }) => timeMs >= RECENT_SHARE * last.timeMs && searchMs < WHOLE_EARLY_SEARCH_MS)
      .flatMap(({ samples }) => grouped(samples, siteOf))
      .filter((line) => line.some(isHeld));
    const samples = grouped(last.samples, siteOf).flatMap((line) => {
      const before = heldBefore.find(([first]) => siteOf(first) === siteOf(line[0]));
      return before && !line.some(isHeld) ? heldAsBefore(line, before) : line;
    });
    return { ...last, samples };
  }
}
