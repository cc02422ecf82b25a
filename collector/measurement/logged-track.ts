/** The intervals of one track, in the order in which the log gave them. */
import { Column } from '../run/columns/column';
import type { TrackRole } from '../run/pauses';
import { IntColumn } from './int-column';
import { LineColumns, Names, NO_NAME } from './logged-columns';

export class LoggedTrack {
  readonly startMs = new Column();
  readonly durationMs = new Column();
  readonly labels = new Names();
  /** An id in `labels`. */
  readonly label = new IntColumn(NO_NAME);
  readonly lines = new LineColumns();
  earliestMs = Infinity;
  isInOrder = true;

  constructor(readonly role: TrackRole | undefined) {}

  /** `line` is 0 where it is not to be kept. */
  add(startMs: number, durationMs: number, label: string | undefined, line: number): void {
    const row = this.startMs.length;
    if (row > 0 && !(this.startMs.at(row - 1) <= startMs)) this.isInOrder = false;
    this.earliestMs = Math.min(this.earliestMs, startMs);
    this.startMs.push(startMs);
    this.durationMs.push(durationMs);
    if (label !== undefined) this.label.set(row, this.labels.idOf(label));
    if (line > 0) this.lines.set(row, line);
  }

  /** Makes room for this many times the rows so far. */
  reserve(factor: number): void {
    for (const column of [this.startMs, this.durationMs, this.label, this.lines.line]) column.reserve(factor);
  }
}
