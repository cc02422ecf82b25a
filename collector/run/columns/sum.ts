export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function sumAt(values: Float64Array, rows: readonly number[]): number {
  let total = 0;
  for (let index = 0; index < rows.length; index++) total += values[rows[index]];
  return total;
}
