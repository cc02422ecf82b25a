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

  constructor(readonly role: TrackRole | undefined) {}

  /** `line` is 0 where it is not to be kept. */
  add(startMs: number, durationMs: number, label: string | undefined, line: number): void {
    const row = this.startMs.length;
    this.startMs.push(startMs);
    this.durationMs.push(durationMs);
    if (label !== undefined) this.label.set(row, this.labels.idOf(label));
    if (line > 0) this.lines.set(row, line);
  }
}
