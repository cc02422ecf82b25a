/** Collections whose beginning is in the log and whose end is not. Their pauses are missing, which must be said. */
import type { Readings } from '../readings';

export class Losses {
  static readonly NONE_WHOLE = 'No pause is whole: the log has only their beginnings.';
  private count = 0;
  private firstLine = 0;

  constructor(private readonly readings: Readings) {}

  get any(): boolean {
    return this.count > 0;
  }

  add(line: number): void {
    if (this.count++ === 0) this.firstLine = line;
  }

  get warnings(): string[] {
    if (!this.any) return [];
    const where = `line ${this.firstLine}`;
    return [
      this.count === 1
        ? `The collection that begins on ${where} is cut short, so its pause is missing.`
        : `${this.count.toLocaleString('en')} collections are cut short, so their pauses are missing. The first begins on ${where}.`,
    ];
  }
}
