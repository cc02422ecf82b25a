/** Whether a trace and a gctrace log are of one process. Neither names it, but both have the rhythm of its cycles. */
import { indexesIn } from '../../run/columns/search';
import { HEAP_AFTER } from '../../run/counters';
import { pauseCounter } from '../../run/pause-counter';
import type { Run } from '../../run/run';
import { MB } from '../../run/units';

/** A log cuts times down to whole milliseconds, and sizes to whole megabytes. */
const SAME_MS = 2;
const SAME_BYTES = MB;
/** So many of the trace's cycles are looked for, and this share must be there: a log can lose lines. */
const WITNESSES = 16;
const FOUND_SHARE = 0.75;

/** When each cycle ended, and what it left. */
function cyclesOf(run: Run): { readonly endMs: number[]; readonly liveBytes: number[] } {
  const after = pauseCounter(run, HEAP_AFTER) ?? [];
  const rows = [...after.keys()].filter((row) => after[row] >= 0);
  return { endMs: rows.map((row) => run.pauses?.startMs[row] ?? NaN), liveBytes: rows.map((row) => after[row]) };
}

/** True also where either has no cycle to tell by. */
export function shareCycles(trace: Run, log: Run): boolean {
  const [traced, logged] = [trace, log].map(cyclesOf);
  const count = Math.min(WITNESSES, traced.endMs.length, logged.endMs.length);
  const isLogged = (cycle: number, offsetMs: number): boolean => {
    const timeMs = traced.endMs[cycle] + offsetMs;
    const near = logged.liveBytes.slice(...indexesIn(logged.endMs, { from: timeMs - SAME_MS, to: timeMs + SAME_MS }));
    return near.some((bytes) => Math.abs(bytes - traced.liveBytes[cycle]) <= SAME_BYTES);
  };
  // The log may lack either end of the trace.
  const isFoundFrom = (first: number): boolean => {
    const cycles = Array.from({ length: count }, (_, at) => first + at);
    const offsetsMs = logged.endMs.map((endMs) => endMs - traced.endMs[first + (count >> 1)]);
    return offsetsMs.some((ms) => cycles.filter((cycle) => isLogged(cycle, ms)).length >= FOUND_SHARE * count);
  };
  return count === 0 || [0, traced.endMs.length - count].some(isFoundFrom);
}
