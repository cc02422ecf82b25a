/** A file of a rotated set ends, and the next begins, with a line that has the same time. If not, files are missing. */
import type { Readings } from '../../readings';
import type { Losses } from '../losses';

const ROTATION = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d) GC log (?:file (created)|.*Saved as)/;
const SAME_MOMENT_MS = 5000;

export class Rotation {
  private savedAtMs = NaN;
  private missingFromMs = NaN;

  constructor(
    private readonly readings: Readings,
    private readonly losses: Losses,
  ) {}

  /** Whether the line was one of the two. */
  read(text: string): boolean {
    const match = ROTATION.exec(text);
    if (!match) return false;
    const wallMs = Date.parse(`${match[1]}T${match[2]}Z`);
    if (match[3] && wallMs - this.savedAtMs > SAME_MOMENT_MS) this.missingFromMs = this.readings.endMs;
    this.savedAtMs = match[3] ? NaN : wallMs;
    return true;
  }

  /** The log goes on at this time. */
  resume(timeMs: number): void {
    if (Number.isNaN(timeMs) || Number.isNaN(this.missingFromMs)) return;
    this.losses.gap(this.missingFromMs, timeMs);
    this.interrupt();
  }

  interrupt(): void {
    this.missingFromMs = NaN;
  }
}
