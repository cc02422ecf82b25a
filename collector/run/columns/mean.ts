/** A running mean that passes over what is not a finite number. */
export class Mean {
  private sum = 0;
  private count = 0;

  add(value: number): void {
    if (!Number.isFinite(value)) return;
    this.sum += value;
    this.count++;
  }

  /** `null` until there is a value. */
  get value(): number | null {
    return this.count > 0 ? this.sum / this.count : null;
  }
}
