/** What a log without collection ids shows itself to lack. Pauses are missing, which must be said. */
import { formatCount, formatMs } from '../../run/format';
import type { Readings } from '../readings';

export class Losses {
  static readonly NONE_WHOLE = 'No pause is whole: the log has only their beginnings.';
  private count = 0;
  private firstLine = 0;
  private gapMs = 0;
  private firstGapLine = 0;

  constructor(private readonly readings: Readings) {}

  get any(): boolean {
    return this.count > 0;
  }

  /** A collection whose beginning is on this line, and whose end is not in the log. */
  add(line: number): void {
    if (this.count++ === 0) this.firstLine = line;
  }

  /** A stretch of the run that ends at the line being read. */
  gap(startMs: number, endMs: number): void {
    const { readings } = this;
    if (!(endMs > startMs)) return;
    readings.interval('Missing from the log', startMs, endMs - startMs, 'gap');
    readings.forgetHeap();
    this.gapMs += endMs - startMs;
    this.firstGapLine ||= readings.line;
  }

  get warnings(): string[] {
    const { count, gapMs } = this;
    const { where } = this.readings;
    const warnings = [];
    if (count === 1)
      warnings.push(`The collection that begins on ${where(this.firstLine)} is cut short, so its pause is missing.`);
    if (count > 1) {
      warnings.push(
        `${formatCount(count)} collections are cut short, so their pauses are missing. The first begins on ${where(this.firstLine)}.`,
      );
    }
    if (gapMs > 0) {
      warnings.push(
        `${formatMs(gapMs)} of the run are missing from the log, first before ${where(this.firstGapLine)}. That time counts in no figure.`,
      );
    }
    return warnings;
  }
}
