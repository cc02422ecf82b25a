/** Sizes as people write and read them. A kilobyte is 1024 bytes throughout. */

export const KB = 1024;
export const MB = 1024 * KB;
export const GB = 1024 * MB;

const SCALES: Readonly<Record<string, number>> = { k: KB, m: MB, g: GB };

/** Reads `4096`, or `64K`, `1.1 MB` or `2GiB` to the nearest byte. Anything else gives NaN. */
export function parseBytes(text: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmg])i?)?b?$/i.exec(text.trim());
  if (!match) return NaN;
  return match[2] ? Math.round(Number(match[1]) * SCALES[match[2].toLowerCase()]) : Number(match[1]);
}

/** Three significant digits in the largest unit that fits: `512 B`, `1.5 KB`, `236 MB`. */
export function formatBytes(bytes: number): string {
  // What would round to 1024 of one unit is 1 of the next.
  const size = Math.abs(bytes) * (KB / (KB - 0.5));
  const [scale, unit] = size >= GB ? [GB, 'GB'] : size >= MB ? [MB, 'MB'] : size >= KB ? [KB, 'KB'] : [1, 'B'];
  const value = bytes / scale;
  return `${scale === 1 || Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3))} ${unit}`;
}
