/** What the head of a file shows of the way to read it: its envelopes, and whether its newest line comes first. */
import type { Format, InputFile } from '../../files/format';
import { plainText } from '../../files/input/text';
import { Readings } from '../readings';
import { recognizeCopies } from './envelopes/copies';
import { recognizeCsv } from './envelopes/csv';
import { type Envelope, type SourceLine, unwrap } from './envelopes/envelope';
import { bytesAsText } from './envelopes/journald';
import { recognizeJson } from './envelopes/json';
import { recognizeLogfmt } from './envelopes/logfmt';
import { recognizeMarkdown } from './envelopes/markdown';
import { unescaped } from './envelopes/messages';
import { recognizePrefix } from './envelopes/prefix';
import { possibleWrappings } from './envelopes/wrapping';
import { cutFirstLine } from './first-line';
import type { Stamp, Stamper, TextLog } from './log';

/** A cell of a table may hold JSON, but no JSON is taken for a table: its quotes do not begin cells. */
const RECOGNIZERS = [recognizeJson, recognizeCsv, recognizeLogfmt, recognizeMarkdown, recognizePrefix];
const MAX_ENVELOPES = 4;
/** Only a paste is wrapped so that no line of it can be known. */
const REJOINED_LENGTH = 8192;
/** How many lines are looked at, from the first record on. */
const SAMPLE_LINES = 600;
const PAUSE_WEIGHT = 10;
/** A line that is not read, after one that was not read to its end, may be its rest. A few are another program's. */
const STRAY_LINE_WEIGHT = 0.25;
/** Interleaved processes also step back in time, but about as often as forward. */
const BACK_PER_FORWARD = 3;

export interface Survey {
  /** With a `headText` that is free of envelopes. */
  readonly file: InputFile;
  readonly envelope?: Envelope;
  readonly newestFirst: boolean;
  readonly warning?: string;
  /** The first lines, out of their envelopes. */
  readonly sample: readonly SourceLine[];
}

export const linesOf = (text: string): SourceLine[] =>
  plainText(text)
    .split('\n')
    .map((text, index) => ({ text, source: '', line: index + 1, follows: false }));

/** What a format is to be detected in, if not in the head as it is: the same without escapes, or without line ends. */
export function guisesOf(input: InputFile): InputFile[] {
  const { headText } = input;
  const unquoted = plainText(unescaped(unescaped(bytesAsText(headText))).replaceAll(/(?<==)""|""(?=[ />])/g, '"'));
  const start = unquoted.slice(0, REJOINED_LENGTH);
  const texts = [
    unquoted.replaceAll(/"(?=[,}\]\n]|$)|(?<=[:,[] ?)"/g, '\n'),
    ...['', ' '].map((glue) => start.replaceAll('\n', glue)),
  ];
  return texts.map((text) => ({ ...input, headText: text }));
}

export const holdsLog = (format: Format, input: InputFile): boolean =>
  format.detect(input) || guisesOf(input).some((guise) => format.detect(guise));

/** How much of these lines is read. */
function scoreOf(lines: readonly SourceLine[], log: TextLog, file: InputFile): number {
  const [readings, stampOf] = [new Readings(), log.stamper()];
  const reader = log.open(readings, { ...file, headText: lines.map(({ text }) => text).join('\n') });
  let score = 0;
  let isOpen = false;
  let lastCharacter = '';
  for (const text of lines.map(({ text }) => text.trimEnd()).filter(Boolean)) {
    const stamp = stampOf(text);
    const verdict = reader.line(text, stamp);
    const isRestOfFigure = !stamp && verdict !== 'foreign' && /^[\d.]{2}$/.test(lastCharacter + text[0]);
    if (verdict === 'garbled' || isRestOfFigure) score--;
    else if (verdict === 'foreign' && isOpen) score -= STRAY_LINE_WEIGHT;
    else if (verdict === 'used') score++;
    isOpen = verdict === 'unused';
    lastCharacter = text.slice(-1);
  }
  reader.interrupt?.();
  const { pauses, samples, counters, phases, spaces, offHeap } = readings;
  const levels = [...spaces.values(), ...offHeap.values()].map(({ allocatedBytes }) => allocatedBytes);
  score += PAUSE_WEIGHT * pauses.startMs.length;
  const columns = [samples.timeMs, ...counters.values(), ...phases.values(), ...levels];
  return columns.reduce((sum, column) => sum + column.view().filter(Boolean).length, score);
}

interface Unwrapped {
  readonly envelopes: readonly Envelope[];
  readonly lines: readonly SourceLine[];
  readonly hasCopies?: boolean;
}

function envelopesOf(sample: readonly SourceLine[], stampOf: Stamper): Unwrapped {
  const envelopes: Envelope[] = [];
  let lines = [...sample];
  while (envelopes.length < MAX_ENVELOPES) {
    const envelope = RECOGNIZERS.reduce<Envelope | undefined>(
      (found, each) => found ?? each(lines, stampOf),
      undefined,
    );
    if (!envelope) break;
    envelopes.push(envelope);
    lines = unwrap(envelope, lines);
  }
  const copies = recognizeCopies(lines, stampOf);
  if (!copies) return { envelopes, lines };
  return { envelopes: [...envelopes, copies], lines: unwrap(copies, lines), hasCopies: true };
}

/** Positive if the second is later, zero if that cannot be told. */
export function compareStamps(a: Stamp, b: Stamp): number {
  return b.wallMs - a.wallMs || b.uptimeMs - a.uptimeMs || (b.id ?? NaN) - (a.id ?? NaN) || 0;
}

function isNewestFirst(lines: readonly SourceLine[], stampOf: Stamper): boolean {
  const latest = new Map<string, Stamp>();
  const steps = { back: 0, forward: 0 };
  for (const { text, source, follows } of lines) {
    const stamp = follows ? undefined : stampOf(text.trimEnd());
    if (stamp?.endsRun) latest.clear();
    if (!stamp || (!stamp.opensRun && !stamp.wallMs && Number.isNaN(stamp.uptimeMs) && stamp.id === undefined))
      continue;
    const key = `${source} ${stamp.process}`;
    const last = latest.get(key);
    latest.set(key, stamp);
    // No run begins twice, so a second beginning is a restart, whatever its time.
    const step = last && !(last.opensRun && stamp.opensRun) ? compareStamps(last, stamp) : 0;
    if (step !== 0) steps[step < 0 ? 'back' : 'forward']++;
  }
  return steps.back > BACK_PER_FORWARD * steps.forward;
}

/** Each kind of envelope asks for the stamps of the same lines. */
function stampingOnce(stampOf: Stamper): Stamper {
  const stamps = new Map<string, Stamp | undefined>();
  return (line) => (stamps.has(line) ? stamps : stamps.set(line, stampOf(line))).get(line);
}

export function survey(file: InputFile, log: TextLog): Survey {
  const stampOf = stampingOnce(log.stamper());
  const head = linesOf(file.headText);
  const first = head.findIndex(({ text }) => stampOf(text.trimEnd()));
  const sample = first < 0 ? head : head.slice(0, first + SAMPLE_LINES);

  let best = envelopesOf(sample, stampOf);
  let bestScore: number | undefined;
  // A terminal wraps the envelopes too, and a mail that quotes a log only what is within them.
  // Joined to their copies, lines would be read twice, and so seem to be read better.
  const outers = best.hasCopies ? [] : [{ envelopes: [], lines: sample }];
  for (const outer of [...outers, ...(best.envelopes.length > 0 ? [best] : [])]) {
    for (const wrapping of possibleWrappings(outer.lines, stampOf)) {
      const { envelopes, lines } = envelopesOf(unwrap(wrapping, outer.lines), stampOf);
      const score = scoreOf(lines, log, file);
      bestScore ??= scoreOf(best.lines, log, file);
      if (score >= bestScore + 1)
        [best, bestScore] = [{ envelopes: [...outer.envelopes, wrapping, ...envelopes], lines }, score];
    }
  }

  const newestFirst = isNewestFirst(best.lines, log.stamper());
  const cut = cutFirstLine(best.lines, log.stamper());
  const envelopes = cut ? [...best.envelopes, cut.envelope] : best.envelopes;
  const lines = cut ? unwrap(cut.envelope, best.lines) : best.lines;
  if (envelopes.length === 0) return { file, newestFirst, sample: lines };
  return {
    file: { ...file, headText: lines.map(({ text }) => text).join('\n') },
    envelope: (sink) => envelopes.reduceRight((inner, envelope) => envelope(inner), sink),
    newestFirst,
    sample: lines,
    warning: cut?.warning,
  };
}
