/** Puts the files of a log in order by what is inside them. Names count only where that leaves a choice. */
import path from 'node:path';
import { plainLines } from '../../files/input/text';
import { unwrap } from './envelopes/envelope';
import { hasClock, NO_CLOCKS, type Stamp, type TextLog } from './log';
import type { Part } from './log-lines';
import { rotationRank } from './rotation';
import { compareStamps, linesOf } from './survey';

/** Threads log slightly out of order, also across the end of a file. */
const OVERLAP_MS = 1000;
/** So large that ids decide, and time only between equals. */
const MS_PER_SKIPPED_ID = 1e11;

interface Span {
  readonly part: Part;
  readonly first: Stamp;
  readonly last: Stamp;
  /** The last line that has a clock. */
  readonly lastText: string | undefined;
}

export interface FileOrder {
  readonly parts: readonly Part[];
  /** Those without collections, such as a log of safepoints alone. They were written beside the others. */
  readonly side: readonly Part[];
}

/** The first clocks and id among these lines. */
function edgeOf(texts: readonly string[], log: TextLog): Stamp {
  const stampOf = log.stamper();
  const stamps = texts.flatMap((text) => stampOf(text.trimEnd()) ?? []);
  const timed = stamps.find(hasClock);
  const { uptimeMs = NaN, wallMs = NaN } = timed ?? {};
  const counted = stamps.findIndex((stamp) => stamp.id !== undefined);
  const opensRun = stamps.slice(0, counted < 0 ? undefined : counted + 1).some((stamp) => stamp.opensRun);
  return { at: 0, uptimeMs, wallMs, id: stamps[counted]?.id, opensRun };
}

async function spanOf(part: Part, log: TextLog): Promise<Span> {
  let chunks: Buffer[] = [];
  for await (const chunk of part.file.lines()) chunks = [...chunks.slice(-2), Buffer.from(chunk)];
  const lines = linesOf(plainLines(Buffer.concat(chunks)));
  const tail = part.envelope ? unwrap(part.envelope, lines) : lines;
  const head = part.sample.map(({ text }) => text);
  const fromEnd = [...head, ...tail.map(({ text }) => text)].reverse();
  const [oldest, newest] = part.newestFirst ? [fromEnd, head] : [head, fromEnd];
  const stampOf = log.stamper();
  const lastText = newest.find((text) => hasClock(stampOf(text) ?? NO_CLOCKS));
  return { part, first: edgeOf(oldest, log), last: edgeOf(newest, log), lastText };
}

/** How well a file goes on from another: less is better, and infinity is not at all. */
function distance({ last }: Span, { first }: Span): number {
  const aheadMs = first.uptimeMs - last.uptimeMs || 0;
  const skipped = (first.id ?? NaN) - (last.id ?? NaN) - 1 || 0;
  if (first.opensRun || aheadMs < -OVERLAP_MS || (skipped < -1 && !(aheadMs > 0))) return Infinity;
  return Math.max(0, skipped) * MS_PER_SKIPPED_ID + Math.abs(aheadMs);
}

/** Without a wall clock, files are chained into runs by their ids and uptime, and the runs follow by their names. */
function chained(spans: readonly Span[]): Span[] {
  const runs: Span[][] = [];
  for (const span of spans) {
    const distances = runs.map((run) => distance(run[run.length - 1], span));
    const least = Math.min(...distances);
    if (least < Infinity) runs[distances.indexOf(least)].push(span);
    else runs.push([span]);
  }
  const rankOf = (run: Span[]): number => rotationRank(run[run.length - 1].part.file.path);
  return runs.sort((a, b) => rankOf(a) - rankOf(b)).flat();
}

/** Files that overlap on the wall clock are of different processes, each named after its first file. */
function sideBySide(spans: readonly Span[]): Part[] {
  const processes: Span[][] = [];
  for (const span of spans) {
    const ended = processes.filter((files) => span.first.wallMs > files[files.length - 1].last.wallMs - OVERLAP_MS);
    const distances = ended.map((files) => distance(files[files.length - 1], span));
    const files = ended.at(distances.indexOf(Math.min(...distances)));
    if (files) files.push(span);
    else processes.push([span]);
  }
  const names = processes.map(([{ part }]) => path.basename(part.file.path));
  return processes.flatMap((files, index) => {
    const source = new Set(names).size === names.length ? names[index] : files[0].part.file.path;
    return files.map(({ part }) => (processes.length > 1 ? { ...part, source } : part));
  });
}

function ordered(spans: readonly Span[]): Part[] {
  const byName = spans.toSorted((a, b) => rotationRank(a.part.file.path) - rotationRank(b.part.file.path));
  const sorted = byName.sort((a, b) => compareStamps(b.first, a.first));
  if (sorted.every(({ first }) => first.wallMs >= 0)) return sideBySide(sorted);
  return chained(sorted).map(({ part }) => part);
}

/** A copy, perhaps compressed or made before the file was whole. */
const isCopy = (span: Span, of: Span): boolean =>
  of.part.file.headText.startsWith(span.part.file.headText) &&
  (compareStamps(span.last, of.last) || span.part.place - of.part.place) > 0;

/** Exports of neighbouring stretches of time often share their lines at the border. */
function withoutOverlap(span: Span, spans: readonly Span[]): Span {
  const head = new Set(span.part.sample.map(({ text }) => text));
  const before = spans.find(
    ({ last, lastText }) => lastText && head.has(lastText) && compareStamps(last, span.last) > 0,
  );
  return before
    ? { ...span, first: { ...before.last, opensRun: false }, part: { ...span.part, after: before.lastText } }
    : span;
}

export async function orderFiles(parts: readonly Part[], log: TextLog): Promise<FileOrder> {
  if (parts.length === 1) return { parts, side: [] };
  const all: Span[] = [];
  for (const part of parts) all.push(await spanOf(part, log));
  const distinct = all.filter((span) => !all.some((other) => isCopy(span, other)));
  const spans = distinct.map((span) => withoutOverlap(span, distinct));
  const hasIds = spans.some(({ last }) => last.id !== undefined);
  const isSide = ({ first, last }: Span): boolean =>
    hasIds && last.id === undefined && !first.opensRun && hasClock(first);
  return { parts: ordered(spans.filter((span) => !isSide(span))), side: ordered(spans.filter(isSide)) };
}
