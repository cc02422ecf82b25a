/** One heap or allocs profile, whichever way it was written. */

export interface Amounts {
  /** Allocated since the process started. */
  bytes: number;
  count: number;
  liveBytes: number;
  liveCount: number;
}

export interface HeapProfile {
  readonly file: string;
  /** Since 1970; NaN if the file does not say. */
  readonly takenAtMs: number;
  /** It holds what changed over some seconds, not what there is, and so says nothing of what is live. */
  readonly isDelta: boolean;
  /** It has every allocation. */
  readonly isExact: boolean;
  /** Scaled up from the samples. */
  readonly byStack: Map<number, Amounts>;
}

export const NO_AMOUNTS: Readonly<Amounts> = { bytes: 0, count: 0, liveBytes: 0, liveCount: 0 };

/** A stack has a sample for each size that it allocates. */
export function addAmounts(byStack: Map<number, Amounts>, stack: number, amounts: Readonly<Amounts>): void {
  const { bytes, count, liveBytes, liveCount } = byStack.get(stack) ?? NO_AMOUNTS;
  byStack.set(stack, {
    bytes: bytes + amounts.bytes,
    count: count + amounts.count,
    liveBytes: liveBytes + amounts.liveBytes,
    liveCount: liveCount + amounts.liveCount,
  });
}

export function totalOf({ byStack }: Pick<HeapProfile, 'byStack'>, key: keyof Amounts): number {
  let total = 0;
  for (const amounts of byStack.values()) total += amounts[key];
  return total;
}
