/**
 * Gives each line to the stream of its heap. A new name or pid is at first taken for the same program, renamed or started
 * again. If the stamps then show that processes ran side by side, the log is read again with those kept apart.
 */
import { SPACE } from './ascii';
import type { LineSink } from './envelopes/envelope';
import { joinSources } from './envelopes/sources';
import { Gathering, Interleaving } from './interleaving';
import { MAX_STAMPED_LENGTH, type Stamp } from './log';
import { Repeats } from './repeats';
import { type Reading, Stream } from './stream';
import type { Step } from './timeline';

export const MAX_STREAMS = 4096;
const MAX_NAMES_KEPT = 1024;

/**
 * What tells streams apart, beside their heaps. `continuity`: nothing but how their ids and clocks go on.
 * `repeats` tells lines from their copies.
 */
export type Distinction = 'source' | 'process' | 'continuity' | 'repeats';

export class ReadAgain extends Error {
  constructor(readonly distinction: Distinction) {
    super();
  }
}

interface Renamed {
  readonly stream: Stream;
  readonly comesBack: boolean;
}

export class Router implements LineSink {
  readonly streams: Stream[] = [];
  /** Whether lines were left out for lack of room for their stream. */
  overflowed = false;
  private readonly byKey = new Map<string, Stream[]>();
  /** Where a line without a stamp goes. */
  private readonly latestOf = new Map<string, Stream>();
  private latest: Stream | undefined = undefined;
  private renamed: Renamed | undefined = undefined;
  readonly guesses: boolean;
  private readonly interleaving = new Interleaving();
  readonly repeats: Repeats | undefined;
  private readonly gathering = new Gathering(({ text, stamp, source, line }) => this.route(text, stamp, source, line));
  /** The first of the stages that hold lines back. Most logs need neither. */
  private readonly holding: Repeats | Gathering | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly apart: ReadonlySet<Distinction>,
  ) {
    this.guesses = apart.has('continuity');
    if (apart.has('repeats')) this.repeats = new Repeats(reading.log, (line) => this.gathering.push(line));
    this.holding = this.repeats ?? (this.guesses ? this.gathering : undefined);
  }

  push(line: string, source: string, number: number): void {
    const { stampOf } = this.reading;
    // Most lines end in no blank, and looking costs less than trimming.
    for (let text = line.charCodeAt(line.length - 1) > SPACE ? line : line.trimEnd(); text !== '';) {
      let stamp = stampOf(text);
      if (!stamp && text.length > MAX_STAMPED_LENGTH) {
        // A record may end a line that the program began.
        const end = text.slice(-MAX_STAMPED_LENGTH);
        if ((stamp = stampOf(end))) text = end;
      }
      if (stamp?.next === undefined) return this.take(text, stamp, source, number);
      const record = text.slice(0, stamp.next).trimEnd();
      this.take(record, stampOf(record), source, number);
      text = text.slice(stamp.next);
    }
  }

  /** Another file may follow, and go on with a record. */
  end(): void {}

  /** No more lines will come. */
  close(): void {
    this.repeats?.flush();
    this.gathering.flush();
    for (const stream of this.streams) stream.end();
  }

  private take(text: string, stamp: Stamp | undefined, source: string, line: number): void {
    if (this.holding) this.holding.push({ text, stamp, source, line });
    else this.route(text, stamp, source, line);
  }

  private route(text: string, stamp: Stamp | undefined, source: string, line: number): void {
    if (!stamp) return this.routeUnstamped(text, source, line);
    const { latest } = this;
    const isSame =
      latest?.source === source &&
      (stamp.heap ?? latest.heap) === latest.heap &&
      (stamp.process ?? latest.process) === latest.process;
    const stream = isSame && !this.guesses && latest.hasStamps ? latest : this.choose(stamp, source);
    if (!stream || stamp.repeated) return;
    if (!this.renamed && stream.repeats(text, stamp)) return;
    if (!this.renamed && stream.timeline.standsAt(stamp)) return void stream.read(text, stamp, line);
    let step = stream.timeline.stepTo(stamp);
    if (!this.repeats && stream.echoes.suspects(text, stamp, step)) throw new ReadAgain('repeats');
    if (this.renamed?.stream === stream) this.checkRenamed(this.renamed, stamp, step);
    if (step === 'resumes') {
      if (!this.guesses) throw new ReadAgain('continuity');
      step = 'on';
    }
    stream.advance(text, stamp, step, line);
  }

  private routeUnstamped(text: string, source: string, line: number): void {
    const { latest } = this;
    let stream = latest?.source === source || source === '' ? latest : this.latestOf.get(source);
    // Until it has a stamp, a source may be a neighbour that writes no log.
    if (!stream && (!latest || this.apart.has('source'))) stream = this.open(source);
    if (stream) stream.readUnstamped(text, line);
    else if (latest?.hasStamps === false) latest.readUnstamped(text, line);
    else this.reading.tally.note('foreign', line);
  }

  private open(source: string): Stream | undefined {
    this.overflowed ||= this.streams.length === MAX_STREAMS;
    if (this.overflowed) return undefined;
    const stream = new Stream(this.reading);
    stream.source = source;
    this.streams.push(stream);
    this.latestOf.set(source, stream);
    this.latest ??= stream;
    return stream;
  }

  private choose(stamp: Stamp, source: string): Stream | undefined {
    const { apart, latestOf, byKey } = this;
    const before = apart.has('source') ? latestOf.get(source) : this.latest;
    const process = stamp.process ?? before?.process;
    const heap = stamp.heap ?? before?.heap;
    const key = [apart.has('source') && source, apart.has('process') && process, heap].join('\n');
    const known = byKey.get(key) ?? [];
    let stream = this.guesses ? this.interleaving.nearest(known, this.gathering.lines, stamp) : known.at(0);
    if (stream) this.checkAlike(stream, stamp, source, process);
    else {
      stream = before?.hasStamps === false && before.sources.size === 0 ? before : this.open(source);
      if (!stream) return undefined;
      byKey.set(key, [...known, stream]);
    }
    if (this.guesses) this.interleaving.enter(stream, stamp);
    if (stream.sources.size < MAX_NAMES_KEPT) stream.sources.add(source);
    if (process !== undefined && stream.processes.size < MAX_NAMES_KEPT) stream.processes.add(process);
    if (latestOf.size < MAX_STREAMS + MAX_NAMES_KEPT || latestOf.has(source)) latestOf.set(source, stream);
    [stream.source, stream.process, stream.heap] = [source, process, heap];
    return (this.latest = stream);
  }

  private checkAlike(stream: Stream, stamp: Stamp, source: string, process: string | undefined): void {
    if (source !== stream.source) this.renamed = { stream, comesBack: stream.sources.has(source) };
    if (process === undefined || stream.process === undefined || process === stream.process) return;
    if (stream.timeline.stepTo(stamp) !== 'restart' || stream.processes.has(process)) throw new ReadAgain('process');
  }

  /** A new source is the same process only if its stamps go on from the last. Ids or a pid can show that even if the old returns. */
  private checkRenamed({ stream, comesBack }: Renamed, stamp: Stamp, step: Step): void {
    const order = stream.timeline.compare(stamp);
    const isDoubtful = this.reading.log.ids
      ? comesBack && !(order > 0)
      : order === 0 || (comesBack && stamp.process === undefined);
    if (step !== 'on' || order < 0 || isDoubtful) throw new ReadAgain('source');
    if (order > 0) this.renamed = undefined;
  }

  /** The streams that have anything to show, by the least that tells their names apart. */
  named(): Map<string, Stream> {
    const eventful = this.streams.filter(({ hasEvents }) => hasEvents);
    const stamped = this.streams.find(({ hasStamps }) => hasStamps);
    const streams = eventful.length > 0 ? eventful : stamped ? [stamped] : this.streams.slice(0, 1);
    const words = streams.map(({ sources: [source = ''] }) => source.split(' '));
    const shared = new Set(words[0]?.filter((word) => streams.length > 1 && words.every((all) => all.includes(word))));
    const sources = words.map((all) => joinSources(...all.filter((word) => !shared.has(word))));
    const processes = streams.map(({ processes: [process], writer }) => process ?? writer ?? '');
    const both = sources.map((source, index) => joinSources(source, processes[index]));
    const numbered = both.map((name, index) => joinSources(name || 'process', String(index + 1)));
    const choices = [...(this.apart.has('source') ? [sources] : []), processes, both];
    const names = choices.find((names) => !names.includes('') && new Set(names).size === names.length) ?? numbered;
    return new Map(streams.map((stream, index) => [names[index], stream]));
  }
}
