/** Thinning a series to a budget without losing a spike. */

function markExtremes(values: ArrayLike<number>, start: number, end: number, isKept: Uint8Array): void {
  let lowest = start;
  let highest = start;
  for (let index = start + 1; index < end; index++) {
    if (values[index] < values[lowest] || Number.isNaN(values[lowest])) lowest = index;
    if (values[index] > values[highest] || Number.isNaN(values[highest])) highest = index;
  }
  isKept[lowest] = isKept[highest] = 1;
}

/**
 * The indexes to keep, ascending and at most `budget` of them: both ends, and in each of equally wide stretches of
 * `positions`, which must not decrease, the lowest and highest sample of every series.
 */
export function keepExtremes(
  positions: ArrayLike<number>,
  series: readonly ArrayLike<number>[],
  budget: number,
): number[] {
  const { length } = positions;
  if (length <= budget) return Array.from({ length }, (_, index) => index);
  const stretches = Math.max(1, Math.floor((budget - 2) / (2 * series.length)));
  const width = (positions[length - 1] - positions[0]) / stretches;
  const stretchOf = (index: number): number =>
    Math.min(
      stretches - 1,
      Math.floor(width > 0 ? (positions[index] - positions[0]) / width : (index * stretches) / length),
    );

  const isKept = new Uint8Array(length);
  isKept[0] = isKept[length - 1] = 1;
  for (let start = 0, end = 1; start < length; start = end++) {
    const stretch = stretchOf(start);
    while (end < length && stretchOf(end) === stretch) end++;
    for (const values of series) markExtremes(values, start, end, isKept);
  }
  const kept = [];
  for (let index = 0; index < length; index++) if (isKept[index]) kept.push(index);
  return kept;
}
