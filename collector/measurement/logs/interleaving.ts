/**
 * Whose a line is, where processes share a log and nothing names them. Ids, the two clocks and what the line says rule some
 * out. Among the rest, lines are in the order of their writing, so the process whose clock should read so now is likeliest.
 */
import { IMPOSSIBLE, type Stamp, type StampedLine } from './log';
import type { Stream } from './stream';

const MAX_GUESSED_STREAMS = 64;
const MAX_GATHERED_LINES = 128;
/** So large that ids and clocks that disagree decide before all else. */
const MS_PER_MISFIT = 1e15;
/** Lines this near in time are in no order. */
const SAME_MOMENT_MS = 100;

/** Doubts. Threads log slightly out of order, and a paste may have lost its padding. */
const [FIELDS_GREW, WENT_BACK, FIELDS_SHRANK] = [2, 4, 6];

/** Holds a pause's lines back until all have come: whose it is may show only in the later ones. */
export class Gathering {
  /** While they are passed on, those of the pause. */
  readonly lines: StampedLine[] = [];

  constructor(private readonly pass: (line: StampedLine) => void) {}

  push(line: StampedLine): void {
    const { lines } = this;
    if (line.stamp || lines.length === MAX_GATHERED_LINES || line.source !== lines.at(0)?.source) this.flush();
    if (line.stamp?.opensPause || lines.length > 0) lines.push(line);
    else this.pass(line);
  }

  flush(): void {
    for (const line of this.lines) this.pass(line);
    this.lines.length = 0;
  }
}

export class Interleaving {
  /** On the first process's uptime: when the latest line was written, and when each process started, at the earliest. */
  private nowMs = NaN;
  private readonly startsMs = new Map<Stream, number>();
  private latest: Stream | undefined;
  private readonly fieldsLengths = new Map<Stream, number>();

  /** The stream that the line goes on from, if there is one or no room for another. */
  nearest(streams: readonly Stream[], gathered: readonly StampedLine[], stamp: Stamp): Stream | undefined {
    const record = gathered.map(({ text }) => text);
    const doubts = streams.map(
      (stream) => (stream.reader.doubtOf?.(record, stamp) ?? 0) + this.doubtOfFields(stream, stamp),
    );
    // There are at least two. A line that fits neither more likely follows one that was misplaced than is of a third.
    if (streams.length === 1 && doubts[0] >= IMPOSSIBLE) return undefined;
    const distances = streams.map(
      (stream, index) =>
        MS_PER_MISFIT * stream.timeline.misfitOf(stamp) + this.offMs(stream, stamp) * 2 ** doubts[index],
    );
    const sameWriter = streams.find(
      ({ writer }, index) => writer && writer === stamp.writer && distances[index] < Infinity,
    );
    const least = Math.min(...distances);
    const isFull = streams.length === MAX_GUESSED_STREAMS;
    return sameWriter ?? (least < Infinity || isFull ? streams[distances.indexOf(least)] : undefined);
  }

  /** The line has been given to this stream. */
  enter(stream: Stream, { uptimeMs, fieldsLength }: Stamp): void {
    this.latest = stream;
    if (fieldsLength) this.fieldsLengths.set(stream, fieldsLength);
    if (Number.isNaN(uptimeMs)) return;
    const startMs = Math.max(this.startsMs.get(stream) ?? -Infinity, this.nowMs - uptimeMs || 0);
    this.startsMs.set(stream, startMs);
    this.nowMs = startMs + uptimeMs;
  }

  /** Padded fields seldom grow, and never shrink. */
  private doubtOfFields(stream: Stream, { fieldsLength = NaN }: Stamp): number {
    const growth = fieldsLength - (this.fieldsLengths.get(stream) ?? NaN);
    return growth < 0 ? FIELDS_SHRANK : growth > 0 ? FIELDS_GREW : 0;
  }

  /** How far the stamp is from what the stream's clock should read. */
  private offMs(stream: Stream, stamp: Stamp): number {
    const aheadMs = stream.timeline.compare(stamp) || 0;
    const offMs = stamp.uptimeMs + (this.startsMs.get(stream) ?? NaN) - this.nowMs;
    // The lines of one collection come in a burst.
    const nearMs = stream === this.latest && aheadMs === 0 && !stamp.opensPause ? 0 : SAME_MOMENT_MS;
    return (1 + nearMs + Math.abs(Number.isNaN(offMs) ? aheadMs : offMs)) * (aheadMs < 0 ? 2 ** WENT_BACK : 1);
  }
}
