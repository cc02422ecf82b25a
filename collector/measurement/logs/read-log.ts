/** Reads a runtime's log, or a rotated set of them, into a Run. Every byte is read once, also when a file is followed. */
import path from 'node:path';
import type { Format, InputFile, InputListener } from '../../files/format';
import { EmptyFile, openInput } from '../../files/input/open';
import { searchInput } from '../../files/input/search';
import { InputError } from '../../run/errors';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import { logRun, thinSamples } from '../measured-run';
import { Readings } from '../readings';
import type { ReadingHooks } from '../runtime';
import { RUNTIMES } from '../runtimes';
import type { LogFormat, Stamper, TextReader } from './log';
import { rotatedSiblings } from './rotation';
import { plainText, unwrapped } from './wrapping';

/** No runtime writes a longer line, though its line may end one that a program began. Only this much of the end is read. */
const MAX_MESSAGE_LENGTH = 8192;
const SPACE = 0x20;

/** A file of the log, and its place in the request: 0 for the input, then its companions. */
interface Part {
  readonly file: InputFile;
  readonly place: number;
}

/** Hands on the chunks that hold something, and says when a followed file has no more after some that did. */
async function forEachChunk<Chunk extends Uint8Array>(
  chunks: AsyncIterable<Chunk>,
  onCaughtUp: () => void,
  take: (chunk: Chunk) => void,
): Promise<void> {
  let isNews = true;
  for await (const chunk of chunks) {
    if (chunk.length > 0) take(chunk);
    else if (isNews) onCaughtUp();
    isNews = chunk.length > 0;
  }
}

/** Hands lines to a reader, and keeps count of those that it could not use. */
class LineFeed {
  understood = false;
  /** The last line that stops in its middle. */
  unfinished: string | undefined;
  private skipped = 0;
  private firstSkipped = '';
  private ofFile = '';

  constructor(
    private readonly reader: TextReader,
    private readonly readings: Readings,
    private readonly stampOf: Stamper | undefined,
  ) {}

  async read({ file, place }: Part, follow: boolean, onCaughtUp: () => void): Promise<void> {
    const { readings } = this;
    readings.beginFile(place);
    this.ofFile = place === 0 ? '' : ` of ${path.basename(file.path)}`;
    const lines = file.lines({ follow, onRestart: () => readings.forgetLines() });
    await forEachChunk(lines, onCaughtUp, (chunk) => this.feed(plainText(chunk)));
  }

  private feed(text: string): void {
    const { reader, readings } = this;
    thinSamples(readings);
    for (let start = 0, next; start < text.length; start = next) {
      const newline = text.indexOf('\n', start);
      let end = newline < 0 ? text.length : newline;
      next = end + 1;
      readings.line++;
      while (end > start && text.charCodeAt(end - 1) <= SPACE) end--;
      const line = unwrapped(text.slice(Math.max(start, end - MAX_MESSAGE_LENGTH), end));
      if (line === '') continue;
      const verdict = reader.line(line, this.stampOf?.(line));
      if (verdict !== 'foreign') this.understood = true;
      if (verdict !== 'used' && newline < 0) this.unfinished = this.where;
      else if ((verdict === 'foreign' || verdict === 'garbled') && this.skipped++ === 0) this.firstSkipped = this.where;
    }
  }

  private get where(): string {
    return `line ${this.readings.line}${this.ofFile}`;
  }

  get warnings(): string[] {
    const { skipped, firstSkipped } = this;
    if (skipped === 0) return [];
    if (skipped === 1) return [`Skipped 1 line that is not part of the log: ${firstSkipped}.`];
    return [`Skipped ${skipped.toLocaleString('en')} lines that are not part of the log, from ${firstSkipped} on.`];
  }
}

/** Gives nothing for an empty file, as the newest of a set is just after a rotation. */
async function openCompanion(
  format: LogFormat,
  file: string,
  input: InputFile,
  listener: InputListener,
): Promise<InputFile | undefined> {
  const warn = (message: string): void => listener.warn(`${path.basename(file)}: ${message}`);
  const opened = await openInput(file, { progress: (share) => listener.progress(share), warn }).catch(
    (error: unknown) => {
      if (!(error instanceof EmptyFile)) throw error;
      warn(error.message);
    },
  );
  if (!opened) return undefined;
  if (!format.startOf)
    throw new InputError(`A log of this kind (${format.title}) is read one file at a time.`, { file });
  const found = await searchInput(opened, format.detect);
  if (!found) throw new InputError(`This file is not of the same kind as ${path.basename(input.path)}.`, { file });
  return found;
}

/** The input and its companions, each once, in order of the time inside them. */
async function openSet(format: LogFormat, input: InputFile, request: RunRequest, hooks: ReadingHooks): Promise<Part[]> {
  const paths = [input.path, ...(request.companions ?? [])].map((file) => path.resolve(file));
  const parts: (Part & { readonly start: number })[] = [];
  for (const name of new Set(paths)) {
    const place = paths.indexOf(name);
    const file = place === 0 ? input : await openCompanion(format, name, input, hooks.listener);
    if (file) parts.push({ file, place, start: format.startOf?.(file) ?? NaN });
  }
  return parts.sort((a, b) => a.start - b.start || 0);
}

async function notesOnSet(format: LogFormat, input: InputFile, parts: readonly Part[]): Promise<string[]> {
  const list = (paths: readonly string[]): string => paths.map((file) => path.basename(file)).join(', ');
  if (parts.length > 1) return [`Read as one log, in order of time: ${list(parts.map(({ file }) => file.path))}.`];
  const siblings = format.startOf ? await rotatedSiblings(input.path) : [];
  return siblings.length > 0
    ? [`This file is read alone. It seems to be of a rotated set with ${list(siblings)}.`]
    : [];
}

/** With `request.follow` this ends only if the file is compressed. What `hooks.listener` is told is not in the Run. */
export async function readLog(
  format: Format,
  input: InputFile,
  request: RunRequest,
  hooks: ReadingHooks,
): Promise<Run> {
  const runtime = RUNTIMES.find(({ logs }) => logs.some((log) => log === format));
  const log = runtime?.logs.find((log) => log === format);
  if (!runtime || !log) throw new Error(`${format.name} is not a log format.`);
  const readings = new Readings();
  const reader = log.open(readings, input, request);
  const parts = await openSet(log, input, request, hooks);
  const notes = await notesOnSet(log, input, parts);
  const source = { request, name: path.basename(input.path), format: log.name, runtime: runtime.name };

  const runSoFar = (status: Run['status'], feed?: LineFeed): Run => {
    const facts = reader.facts();
    const unfinished = status === 'complete' && (feed?.unfinished ?? facts.unfinished);
    const warnings = [
      ...(unfinished ? [`The log is cut short in the middle of ${unfinished}. All that it holds is shown.`] : []),
      ...(feed?.warnings ?? []),
      ...(facts.warnings ?? []),
    ];
    return logRun(readings, { ...facts, warnings, notes: [...notes, ...facts.notes] }, { ...source, status });
  };

  const { follow = false } = request;
  if ('bytes' in reader) {
    await forEachChunk(
      input.bytes({ follow, onRestart: () => reader.restart() }),
      () => hooks.onPartial?.(runSoFar('running')),
      (chunk) => reader.bytes(chunk),
    );
    return runSoFar('complete');
  }
  const feed = new LineFeed(reader, readings, log.stamper?.(request));
  for (const part of parts) {
    await feed.read(part, follow && part === parts.at(-1), () => hooks.onPartial?.(runSoFar('running', feed)));
  }
  if (feed.understood) return runSoFar('complete', feed);
  throw new InputError(`The file looks like a log (${log.title}), but none of its lines can be read.`, {
    file: input.path,
  });
}
