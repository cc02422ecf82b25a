/** What begins each of V8's lines, and the report in which a process that runs out of memory prints its last ones again. */
import type { Stamp, Stamper } from '../logs/log';

/** `[pid:isolate]`, without `0x` on Windows. The oldest versions give the pid alone, and the newest add a field. */
export const PREFIX = /\[(\d+:(?:0x)?[\da-fA-F]{6,16}|\d+(?=\] +\d+ ms: ))(?::\d+)?\] +(?:(\d{1,12}) ms: )?/;
export const CRASH =
  /(?<=^FATAL ERROR: ).{0,200}?out of memory|^(?:# )?Fatal (?:JavaScript|javascript) (?:out of memory|OOM).{0,200}/;
const REPORT = '<--- Last few GCs --->';
const REPORT_LINE =
  /<--- (?:Last few GCs|JS stacktrace) --->|FATAL ERROR: |(?:# )?Fatal (?:JavaScript|javascript) (?:out of|OOM)/;
const RECORD = new RegExp(`${PREFIX.source}|${REPORT_LINE.source}`);
/** On Linux the main thread's isolate lies in the program's break, and a worker's is mapped far above. */
const MAIN_ISOLATE = /^(\d+):0x(?:[\da-f]{6,8}|5[56][\da-f]{10})$/;

export interface V8Stamp extends Stamp {
  readonly messageAt: number;
}

/** A line without a `process` is the report's own. */
export function v8Stamper(): Stamper<V8Stamp> {
  let inReport = false;
  /** The time of each isolate's latest line outside a report. */
  const latestMs = new Map<string, number>();
  let isolate = { name: '', heap: '', latestMs: NaN };

  function enter(name: string): void {
    latestMs.set(isolate.name, isolate.latestMs);
    // A main isolate at a new address, under the same pid, is a container that was started again.
    isolate = { name, heap: MAIN_ISOLATE.exec(name)?.[1] ?? name, latestMs: latestMs.get(name) ?? NaN };
  }

  function reportLine(words: string): void {
    inReport = words === REPORT;
    if (inReport) return;
    latestMs.clear();
    isolate.latestMs = NaN;
  }

  return (line) => {
    const match = RECORD.exec(line);
    if (!match) return undefined;
    const [words, name, reading] = match as (string | undefined)[] & [string];
    const at = match.index;
    const end = at + words.length;
    const uptimeMs = Number(reading);
    if (name === undefined) reportLine(words);
    else if (name !== isolate.name) enter(name);
    if (!inReport && reading !== undefined) isolate.latestMs = uptimeMs;
    const second = inReport || !name || line.includes('[', end) ? line.slice(end).search(RECORD) : -1;
    return {
      at,
      messageAt: name ? end : at,
      next: second < 0 ? undefined : end + second,
      uptimeMs,
      wallMs: NaN,
      process: name && isolate.name,
      heap: name && isolate.heap,
      midRun: inReport || undefined,
      repeated: inReport && uptimeMs <= isolate.latestMs,
    };
  };
}
