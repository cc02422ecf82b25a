/** The bracketed fields before a message. The user chooses which there are, so any of six clocks, or none, may be there. */

interface Clock {
  readonly pattern: RegExp;
  /** Whether it reads zero when the JVM starts. */
  readonly isUptime: boolean;
  toMs(reading: string): number;
}

const ZERO = 0x30;
/** Digits past the ninth after the point are dropped. */
const MAX_SCALE = 1e9;

/** Digits with a decimal point, or in some locales a comma. Several times faster than `Number`, which shows in a large log. */
export function decimal(text: string): number {
  let digits = 0;
  let scale = 0;
  for (let at = 0; at < text.length && scale < MAX_SCALE; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0) scale = 1;
    else {
      digits = digits * 10 + digit;
      scale *= 10;
    }
  }
  return digits / (scale || 1);
}

const fromNanoseconds = (reading: string): number => Number(reading) / 1e6;

const WALL_CLOCKS: readonly Clock[] = [
  {
    pattern: /\[(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[.,]\d+(?:Z|[+-]\d\d:?\d\d)) *\]/,
    isUptime: false,
    toMs: (reading) => Date.parse(reading.replace(',', '.')),
  },
  // `timemillis` is told from `uptimemillis` by its length.
  { pattern: /\[(\d{12,14})ms *\]/, isUptime: false, toMs: Number },
];

/** Best first. Of two nanosecond clocks the second is uptime; one alone could be either. */
const CLOCKS: readonly Clock[] = [
  { pattern: /ns *\]\[(\d{1,19})ns *\]/, isUptime: true, toMs: fromNanoseconds },
  { pattern: /\[(\d{1,10}[.,]\d+)s *\]/, isUptime: true, toMs: (reading) => Math.round(decimal(reading) * 1e6) / 1e3 },
  { pattern: /\[(\d{1,11})ms *\]/, isUptime: true, toMs: Number },
  ...WALL_CLOCKS,
  { pattern: /\[(\d{1,19})ns *\]/, isUptime: false, toMs: fromNanoseconds },
];

function read(clock: Clock | undefined, decorators: string): number {
  const match = clock?.pattern.exec(decorators);
  return clock && match ? clock.toMs(match[1]) : NaN;
}

const bestOf = (clocks: readonly Clock[], decorators: string): Clock | undefined =>
  clocks.find((clock) => !Number.isNaN(read(clock, decorators)));

/** The decorators of the message that starts at `messageAt`. A program's unfinished line may come before them. */
export function decoratorsBefore(line: string, messageAt: number): string {
  const end = messageAt - 1;
  if (line[0] === '[' && line.indexOf('] ') === end - 1) return line.slice(0, end);
  let start = end;
  while (start > 0 && line[start - 1] === ']') start = line.lastIndexOf('[', start - 1);
  return start < 0 ? '' : line.slice(start, end);
}

/** A reading that orders files: the wall clock, which also orders separate runs, or else any other. */
export function orderingTime(decorators: string): number {
  return read(bestOf(WALL_CLOCKS, decorators) ?? bestOf(CLOCKS, decorators), decorators);
}

/** Settles on the best clock of the first line that has any. */
export class LogClock {
  /** The wall-clock time at which `readMs` would give zero. */
  zeroAtMs: number | undefined;
  private clock: Clock | undefined;
  private firstMs = 0;

  get found(): boolean {
    return this.clock !== undefined;
  }

  /** Uptime, or else the time since the first line. NaN if these decorators lack the clock. */
  readMs(decorators: string): number {
    if (!this.clock && decorators) this.choose(decorators);
    return read(this.clock, decorators) - this.firstMs;
  }

  private choose(decorators: string): void {
    this.clock = bestOf(CLOCKS, decorators);
    if (!this.clock) return;
    const readingMs = read(this.clock, decorators);
    if (!this.clock.isUptime) this.firstMs = readingMs;
    const wallMs = read(bestOf(WALL_CLOCKS, decorators), decorators);
    if (!Number.isNaN(wallMs)) this.zeroAtMs = wallMs - (readingMs - this.firstMs);
  }
}
