/** Reads a runtime's log, or a rotated set of them, into a Run. Every byte is read once, also when a file is followed. */
import { isAscii } from 'node:buffer';
import path from 'node:path';
import type { Format, InputFile, InputListener } from '../formats/format';
import { openInput } from '../formats/input/open';
import { LOG_FORMATS } from '../formats/logs';
import type { LogFormat, TextReader } from '../formats/logs/log';
import { Recording } from '../formats/logs/recording';
import { rotatedSiblings } from '../formats/logs/rotation';
import { InputError } from '../heap/errors';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { logRun, thinSamples } from './log-run';

/** No runtime writes a longer line, though its line may end one that a program began. Only this much of the end is read. */
const MAX_MESSAGE_LENGTH = 8192;
const SPACE = 0x20;
// eslint-disable-next-line no-control-regex
const COLOR_CODE = /\x1b\[[\d;]{0,32}m/g;

export interface LogHooks {
  readonly listener: InputListener;
  /** With `request.follow`: the run so far, each time that reading has caught up with something new. */
  onPartial?(run: Run): void;
}

/** A log copied from a terminal or a web page has colour codes and no-break spaces that the runtime did not write. */
function plainText(chunk: Buffer): string {
  // Nearly every log is ASCII, which needs no decoding.
  const text = isAscii(chunk) ? chunk.toString('latin1') : chunk.toString().replaceAll('\u00a0', ' ');
  return text.includes('\x1b') ? text.replace(COLOR_CODE, '') : text;
}

/** Hands lines to a reader, and keeps count of those that it could not use. */
class LineFeed {
  understood = false;
  private skipped = 0;
  private firstSkipped = '';
  private readonly cuts: string[] = [];

  constructor(
    private readonly reader: TextReader,
    private readonly recording: Recording,
    /** The file that the Run's line numbers refer to. */
    private readonly named: InputFile,
  ) {}

  async read(file: InputFile, follow: boolean, onCaughtUp: () => void): Promise<void> {
    const isNamed = file === this.named;
    const where = (): string => `line ${line}${isNamed ? '' : ` of ${path.basename(file.path)}`}`;
    let line = 0;
    let isNews = true;
    const onRestart = (): void => {
      line = 0;
      this.recording.forgetLines();
    };
    for await (const chunk of file.lines({ follow, onRestart })) {
      if (chunk.length === 0 && isNews) onCaughtUp();
      isNews = chunk.length > 0;
      thinSamples(this.recording);
      const text = plainText(chunk);
      for (let start = 0, next; start < text.length; start = next) {
        const newline = text.indexOf('\n', start);
        let end = newline < 0 ? text.length : newline;
        next = end + 1;
        line++;
        while (end > start && text.charCodeAt(end - 1) <= SPACE) end--;
        if (end === start) continue;
        this.recording.line = isNamed ? line : 0;
        const verdict = this.reader.line(text.slice(Math.max(start, end - MAX_MESSAGE_LENGTH), end));
        if (verdict !== 'foreign') this.understood = true;
        if (verdict !== 'used' && newline < 0) this.cuts.push(where());
        else if (verdict === 'foreign' && this.skipped++ === 0) this.firstSkipped = where();
      }
    }
  }

  get unfinished(): string | undefined {
    return this.cuts.at(-1);
  }

  get warnings(): string[] {
    const { skipped, firstSkipped } = this;
    if (skipped === 0) return [];
    if (skipped === 1) return [`Skipped 1 line that is not part of the log: ${firstSkipped}.`];
    return [`Skipped ${skipped.toLocaleString('en')} lines that are not part of the log, from ${firstSkipped} on.`];
  }
}

/** The input and its companions, in order of the time inside them. */
async function openSet(
  format: LogFormat,
  input: InputFile,
  request: RunRequest,
  hooks: LogHooks,
): Promise<InputFile[]> {
  const others = new Set(request.companions?.map((file) => path.resolve(file)));
  others.delete(path.resolve(input.path));
  const files = [input];
  for (const file of others) {
    const name = path.basename(file);
    const warn = (message: string): void => hooks.listener.warn(`${name}: ${message}`);
    const companion = await openInput(file, { progress: (share) => hooks.listener.progress(share), warn }).catch(
      (error: unknown) => {
        // The newest file of a set is empty just after a rotation.
        if (!(error instanceof InputError && error.message === 'The file is empty.')) throw error;
        warn(error.message);
      },
    );
    if (!companion) continue;
    if (!format.startOf)
      throw new InputError(`A log of this kind (${format.title}) is read one file at a time.`, { file });
    if (!format.detect(companion)) {
      throw new InputError(`This file is not of the same kind as ${path.basename(input.path)}.`, { file });
    }
    files.push(companion);
  }
  if (files.length === 1) return files;
  const starts = new Map(files.map((file) => [file, format.startOf?.(file) ?? NaN]));
  const startOf = (file: InputFile): number => starts.get(file) ?? NaN;
  return files.sort((a, b) => startOf(a) - startOf(b) || 0);
}

async function notesOnSet(format: LogFormat, input: InputFile, files: readonly InputFile[]): Promise<string[]> {
  const list = (paths: readonly string[]): string => paths.map((file) => path.basename(file)).join(', ');
  if (files.length > 1) return [`Read as one log, in order of time: ${list(files.map((file) => file.path))}.`];
  const siblings = format.startOf ? await rotatedSiblings(input.path) : [];
  return siblings.length > 0
    ? [`This file is read alone. It seems to be of a rotated set with ${list(siblings)}.`]
    : [];
}

/** With `request.follow` this ends only if the file is compressed. What `hooks.listener` is told is not in the Run. */
export async function readLog(format: Format, input: InputFile, request: RunRequest, hooks: LogHooks): Promise<Run> {
  const log = LOG_FORMATS.find(({ name }) => name === format.name);
  if (!log) throw new Error(`${format.name} is not a log format.`);
  const recording = new Recording();
  const reader = log.open(recording, input, request);
  const files = await openSet(log, input, request, hooks);
  const notes = await notesOnSet(log, input, files);
  const source = { request, name: path.basename(input.path), format: log.name };

  const runSoFar = (status: Run['status'], feed?: LineFeed): Run => {
    const facts = reader.facts();
    const unfinished = status === 'complete' && (feed?.unfinished ?? facts.unfinished);
    const warnings = [
      ...(unfinished ? [`The log is cut short in the middle of ${unfinished}. All that it holds is shown.`] : []),
      ...(feed?.warnings ?? []),
      ...(facts.warnings ?? []),
    ];
    return logRun(recording, { ...facts, warnings, notes: [...notes, ...facts.notes] }, { ...source, status });
  };

  if ('bytes' in reader) {
    if (request.follow) hooks.listener.warn('A binary log is not followed. It is shown as it was when opened.');
    for await (const chunk of input.bytes()) reader.bytes(chunk);
    return runSoFar('complete');
  }
  const feed = new LineFeed(reader, recording, input);
  for (const file of files) {
    const follow = request.follow === true && file === files.at(-1);
    await feed.read(file, follow, () => hooks.onPartial?.(runSoFar('running', feed)));
  }
  if (feed.understood) return runSoFar('complete', feed);
  throw new InputError(`The file looks like a log (${log.title}), but none of its lines can be read.`, {
    file: input.path,
  });
}
