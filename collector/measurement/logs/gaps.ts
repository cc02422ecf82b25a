/** What a log lacks in its middle: collections whose ids are skipped, messages that the runtime dropped, and lines that a person left out. */
import { Mean } from '../../run/columns/mean';
import { formatCount, plural } from '../../run/format';
import type { Gap, Readings } from '../readings';
import type { TextLog } from './log';

const RANGES_NAMED = 3;
const ELLIPSIS = /^ *[[(<]?(?:\.{3,6}|…{1,2}|snip)[\])>]?$/;
const MAX_ELLIPSIS_LENGTH = 12;

interface MissingIds extends Gap {
  readonly first: number;
  readonly last: number;
  /** Those that were only reported late. */
  found?: Set<number>;
}

export class Gaps {
  private readonly missing: MissingIds[] = [];
  private readonly losses: Gap[] = [];
  private dropped = 0;
  private latestMs = 0;
  /** From the first line of one collection to that of the next. */
  private readonly intervalMs = new Mean();
  private collectionAtMs = NaN;
  /** The first that has times on both its sides, once `isElided`. */
  private ellipsisLine = 0;
  private isElided = false;

  constructor(
    private readonly readings: Readings,
    private readonly ids: TextLog['ids'],
  ) {}

  /** `highestId` is of the run before this line. Any of the three may be NaN. */
  see(id: number, highestId: number, timeMs: number): void {
    const { missing } = this;
    if (id === highestId + 1) this.intervalMs.add(timeMs - this.collectionAtMs);
    else if (id > highestId) {
      missing.push({
        first: highestId + 1,
        last: id - 1,
        startMs: this.latestMs,
        endMs: timeMs,
        line: this.readings.line,
      });
    } else if (id < highestId && missing.length > 0) {
      const gap = missing[missing.length - 1];
      if (id >= gap.first && id <= gap.last && (gap.found ??= new Set()).add(id).size > gap.last - gap.first)
        missing.pop();
    }
    if (!(id <= highestId)) this.collectionAtMs = timeMs;
    if (Number.isNaN(timeMs)) return;
    this.latestMs = timeMs;
    this.isElided = this.ellipsisLine > 0;
  }

  /** Without ids, only an ellipsis shows that collections may be missing. It may also stand for details, so it makes no gap. */
  seeUnstamped(text: string, line: number): void {
    if (text.length <= MAX_ELLIPSIS_LENGTH && !this.ids && this.latestMs > 0 && ELLIPSIS.test(text))
      this.ellipsisLine ||= line;
  }

  drop(messages: number, timeMs: number): void {
    this.dropped += messages;
    this.losses.push({ startMs: this.latestMs, endMs: timeMs, line: this.readings.line });
  }

  /** The collection after a gap keeps its share of it, up to the usual interval. Else a filtered log would be all pauses. */
  get all(): Gap[] {
    const skipped = this.missing.map(({ first, last, startMs, endMs, line }) => {
      const leadMs = Math.min((endMs - startMs) / (last - first + 2), this.intervalMs.value ?? Infinity);
      return { startMs, endMs: endMs - leadMs, line };
    });
    return [...skipped, ...this.losses].filter(({ startMs, endMs }) => endMs > startMs);
  }

  get warnings(): string[] {
    const { missing, losses, ids } = this;
    const warnings = [];
    if (missing.length > 0 && ids) {
      const named = missing
        .slice(0, RANGES_NAMED)
        .map(({ first, last }) => ids.name(first) + (last > first ? ` to ${ids.name(last)}` : ''));
      const more = missing.length > RANGES_NAMED ? `, and ${formatCount(missing.length - RANGES_NAMED)} more gaps` : '';
      warnings.push(
        `Collections are missing from the log: ${named.join(', ')}${more}. Their time counts in no figure.`,
      );
    }
    if (losses.length > 0) {
      const where = this.readings.where(losses[0].line);
      warnings.push(`The runtime dropped ${plural(this.dropped, 'message')} (${where}), so pauses may be missing.`);
    }
    if (this.isElided) {
      warnings.push(
        `Lines seem to be left out at ${this.readings.where(this.ellipsisLine)}. If they held collections, throughput is lower than shown.`,
      );
    }
    return warnings;
  }
}
