/** What begins each of V8's lines, and the report in which a process that runs out of memory prints its last ones again. */
import { NINE, SPACE } from '../logs/ascii';
import type { Stamp, Stamper } from '../logs/log';
import { decimal, endOfMatch, standsAt } from '../logs/scan';

/** `[pid:isolate]`, without `0x` on Windows. The oldest versions give the pid alone, and the newest add a field. */
export const PREFIX = /\[(\d+:(?:0x)?[\da-fA-F]{6,16}|\d+(?=\] +\d+ ms: ))(?::\d+)?\] +(?:(\d{1,12}) ms: )?/;
/** Up to Node 6, a report's lines have no prefix. Their reason in brackets tells them from a later one's that lost its own. */
export const UNPREFIXED = /(?<!\S)(?=\d{1,12} ms: (?:Scavenge|Mark-\w+) [^[\n]{0,240}\[[A-Za-z])/;
export const CRASH =
  /(?<=^FATAL ERROR: ).{0,200}?out of memory|^(?:# )?Fatal (?:JavaScript|javascript) (?:out of memory|OOM).{0,200}/;
/** A web page may have made a dash of the hyphens. */
const REPORT_LINE =
  /<-{1,3} (?:Last few GCs|JS stacktrace) -{1,3}>|FATAL ERROR: |(?:# )?Fatal (?:JavaScript|javascript) (?:out of|OOM)/;
const RECORD = new RegExp(`${PREFIX.source}|${REPORT_LINE.source}|${UNPREFIXED.source}`);
const READING = /\d{1,12} ms: /y;
/** On Linux the main thread's isolate lies in the program's break, and a worker's is mapped far above. */
const MAIN_ISOLATE = /^(\d+):0x(?:[\da-f]{6,8}|5[56][\da-f]{10})$/;

export interface V8Stamp extends Stamp {
  readonly messageAt: number;
}

/** A line without a `process` is the report's own. */
export function v8Stamper(): Stamper<V8Stamp> {
  let inReport = false;
  /** Whether a report has given a collection. Another report is then another process's, whatever its pid. */
  let hasReported = false;
  /** The time of each isolate's latest line outside a report. */
  const latestMs = new Map<string, number>();
  let isolate = { name: '', heap: '', latestMs: NaN };

  /** How the last line began. Most begin alike, and need no search. */
  let opening = '\n';

  function enter(name: string): void {
    latestMs.set(isolate.name, isolate.latestMs);
    // A main isolate at a new address, under the same pid, is a container that was started again.
    isolate = { name, heap: MAIN_ISOLATE.exec(name)?.[1] ?? name, latestMs: latestMs.get(name) ?? NaN };
  }

  function reportLine(words: string): void {
    inReport = words.includes('Last few GCs');
    if (inReport) return;
    hasReported = false;
    latestMs.clear();
    isolate.latestMs = NaN;
  }

  /** Where the record begins and where its isolate's name ends, for a line that is not of the same isolate as the last. */
  function find(line: string): { at: number; end: number; isReport: boolean } | undefined {
    const match = RECORD.exec(line);
    if (!match) return undefined;
    if (match[0] === '') return { at: match.index, end: match.index, isReport: false };
    const name = match.at(1);
    const end = name ? line.indexOf(']', match.index) + 1 : match.index + match[0].length;
    if (!name) reportLine(match[0]);
    else if (name !== isolate.name) enter(name);
    if (name) opening = line.slice(match.index, end + 1);
    return { at: match.index, end, isReport: !name };
  }

  return (line) => {
    const isAsBefore = standsAt(opening, line, 0);
    const found = isAsBefore ? { at: 0, end: opening.length, isReport: false } : find(line);
    if (!found) return undefined;
    const { at, isReport } = found;
    let { end } = found;
    while (end < line.length && line.charCodeAt(end) === SPACE) end++;
    const readingEnd = isReport || line.charCodeAt(end) > NINE ? -1 : endOfMatch(READING, line, end);
    const uptimeMs = readingEnd < 0 ? NaN : decimal(line, end, readingEnd - ' ms: '.length);
    if (!inReport && readingEnd >= 0) isolate.latestMs = uptimeMs;
    const endsRun = isReport && (hasReported || !inReport);
    if (readingEnd >= 0) hasReported = inReport;
    const restAt = Math.max(end, readingEnd);
    const second = inReport || isReport || line.includes('[', end) ? line.slice(restAt).search(RECORD) : -1;
    return {
      at,
      messageAt: isReport ? at : restAt,
      next: second < 0 ? undefined : restAt + second,
      uptimeMs,
      wallMs: NaN,
      process: isReport ? undefined : isolate.name,
      heap: isReport ? undefined : isolate.heap,
      endsRun,
      midRun: inReport || undefined,
      repeated: inReport && uptimeMs <= isolate.latestMs,
    };
  };
}
