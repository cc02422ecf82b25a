/** From the files of a log to its lines, out of their envelopes and in order of time. */
import { plainPieces } from '../../files/input/text';
import { sum } from '../../run/columns/sum';
import { InputError } from '../../run/errors';
import { formatBytes, MB } from '../../run/units';
import { lineOfFile } from './line-numbers';
import { collector, feed, type LineSink, type SourceLine } from './envelopes/envelope';
import type { Stamp, Stamper } from './log';
import { compareStamps, type Survey } from './survey';

/** Such a file is held in memory to be turned round. */
const MAX_NEWEST_FIRST_BYTES = 256 * MB;

export interface Part extends Survey {
  /** In the request: 0 for the input, then its companions. */
  readonly place: number;
  /** Names its process, where files of several were written side by side. */
  readonly source?: string;
  /** The last line of another file, where this one holds it too: it and all before it are passed over. */
  readonly after?: string;
}

export interface LineHooks {
  /** For the last file. `onRestart`: it was replaced, and its lines count from 1 again. */
  readonly follow?: { onCaughtUp(): void; onRestart(): void };
  /** The next line is a file's last, and has no line end. */
  onUnended?(part: Part, line: number): void;
  /** `share` is of the files' bytes, and runs past 1 where they are packed. */
  afterChunk?(share: number): void;
}

/** Hands on the chunks that hold something, and says when a followed file has no more after some that did. */
export async function* newChunks<Chunk extends Uint8Array>(
  chunks: AsyncIterable<Chunk>,
  onCaughtUp?: () => void,
): AsyncGenerator<Chunk> {
  let isNews = true;
  for await (const chunk of chunks) {
    if (chunk.length > 0) yield chunk;
    else if (isNews) onCaughtUp?.();
    isNews = chunk.length > 0;
  }
}

/** Pauses after each chunk, and gives its length. */
async function* inFileOrder(part: Part, sink: LineSink, hooks: LineHooks): AsyncGenerator<number> {
  const { file, envelope, place, source = '' } = part;
  const { follow } = hooks;
  const outer = envelope?.(sink) ?? sink;
  let line = lineOfFile(place, 0);
  const onRestart = (): void => {
    line = lineOfFile(place, 0);
    follow?.onRestart();
  };
  const pushLines = (text: string): void => {
    for (let start = 0, end; start < text.length; start = end + 1) {
      end = text.indexOf('\n', start);
      line++;
      if (end < 0) {
        end = text.length;
        hooks.onUnended?.(part, line);
      }
      outer.push(text.slice(start, end), source, line, false);
    }
  };
  for await (const chunk of newChunks(file.lines({ follow: Boolean(follow), onRestart }), () => follow?.onCaughtUp())) {
    for (const text of plainPieces(chunk)) pushLines(text);
    yield chunk.length;
  }
  outer.end();
}

/** The lines of one record keep their order. */
async function* turnedRound(part: Part, sink: LineSink): AsyncGenerator<number> {
  const lines: SourceLine[] = [];
  let bytes = 0;
  for await (const length of inFileOrder(part, collector(lines), {})) {
    if ((bytes += length) <= MAX_NEWEST_FIRST_BYTES) continue;
    throw new InputError(
      `The newest line of this log comes first, and the limit for such a file is ${formatBytes(MAX_NEWEST_FIRST_BYTES)}. ` +
        'Export it oldest first.',
      { file: part.file.path },
    );
  }
  while (lines.length > 0) {
    const recordAt = lines.findLastIndex(({ follows }) => !follows);
    feed(sink, lines.splice(Math.max(0, recordAt)));
  }
  yield bytes;
}

function past(last: string, sink: LineSink): LineSink {
  let isPast = false;
  return {
    push(text, source, line, follows) {
      if (isPast) sink.push(text, source, line, follows);
      else isPast = text === last;
    },
    end: () => sink.end(),
  };
}

async function* inOrder(parts: readonly Part[], all: LineSink, hooks: LineHooks): AsyncGenerator<number> {
  for (const part of parts) {
    const sink = part.after === undefined ? all : past(part.after, all);
    const follow = part === parts.at(-1) ? hooks.follow : undefined;
    yield* part.newestFirst ? turnedRound(part, sink) : inFileOrder(part, sink, { ...hooks, follow });
  }
}

/** Lets the lines of some files through only as far as those of others have come. */
class SideLines {
  private readonly lines: SourceLine[] = [];
  private next = 0;
  private nextStamp: Stamp | undefined;
  private readonly chunks: AsyncGenerator<number>;

  constructor(
    parts: readonly Part[],
    private readonly stampOf: Stamper,
    hooks: LineHooks,
  ) {
    this.chunks = inOrder(parts, collector(this.lines), { ...hooks, follow: undefined });
  }

  /** Gives false if more must be read first. */
  passUpTo(stamp: Stamp | undefined, sink: LineSink): boolean {
    for (; this.next < this.lines.length; this.next++, this.nextStamp = undefined) {
      const { text, source, line, follows } = this.lines[this.next];
      this.nextStamp ??= this.stampOf(text);
      if (stamp && this.nextStamp && compareStamps(this.nextStamp, stamp) <= 0) return true;
      sink.push(text, source, line, follows);
    }
    return false;
  }

  /** Gives false at the end. */
  async readMore(): Promise<boolean> {
    this.lines.length = this.next = 0;
    const { done } = await this.chunks.next();
    return !done || this.lines.length > 0;
  }

  async close(): Promise<void> {
    await this.chunks.return(undefined);
  }
}

/** `side` are files that were written beside `parts`, and are merged with them by time. */
export async function readLines(
  parts: readonly Part[],
  side: readonly Part[],
  sink: LineSink,
  stamper: () => Stamper,
  hooks: LineHooks,
): Promise<void> {
  const storedBytes = sum(parts.map(({ file }) => file.storedBytes));
  let readBytes = 0;
  const afterChunk = (length: number): void => hooks.afterChunk?.((readBytes += length) / storedBytes);
  if (side.length === 0) {
    for await (const length of inOrder(parts, sink, hooks)) afterChunk(length);
    return;
  }
  const [lines, stampOf] = [[] as SourceLine[], stamper()];
  const sideLines = new SideLines(side, stamper(), hooks);
  let hasMore = true;
  const merge = async (): Promise<void> => {
    for (const { text, source, line, follows } of lines.splice(0)) {
      const stamp = stampOf(text);
      while (stamp && hasMore && !sideLines.passUpTo(stamp, sink)) hasMore = await sideLines.readMore();
      sink.push(text, source, line, follows);
    }
  };
  try {
    for await (const length of inOrder(parts, collector(lines), hooks)) {
      await merge();
      afterChunk(length);
    }
    await merge();
    while (hasMore && !sideLines.passUpTo(undefined, sink)) hasMore = await sideLines.readMore();
  } finally {
    await sideLines.close();
  }
}
