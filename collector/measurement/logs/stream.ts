/** The lines of one heap, on their way to its reader. A garbled line is held until it is mended or given up. */
import type { InputFile } from '../../files/format';
import { Readings } from '../readings';
import { hasClock, type Stamp, type Stamper, type TextLog, type TextReader, type Verdict } from './log';
import type { Mender } from './mending';
import { Echoes } from './repeats';
import type { Tally } from './tally';
import { type Step, Timeline } from './timeline';

/** How far after a garbled line its rest is looked for. */
const MAX_FOLLOWING = 8;

/** What the streams of one log share. */
export interface Reading {
  readonly log: TextLog;
  readonly file: InputFile;
  readonly stampOf: Stamper;
  readonly mender: Mender;
  readonly tally: Tally;
}

interface Held {
  readonly text: string;
  readonly stamp: Stamp;
  readonly line: number;
  readonly following: { readonly text: string; readonly line: number }[];
}

export class Stream {
  readonly readings: Readings;
  readonly reader: TextReader;
  readonly timeline: Timeline;
  readonly echoes: Echoes;
  /** The sources and processes that its stamps have had, the first first, and those of the latest. */
  readonly sources = new Set<string>();
  readonly processes = new Set<string>();
  source = '';
  process: string | undefined = undefined;
  heap: string | undefined = undefined;
  writer: string | undefined = undefined;
  hasStamps = false;
  /** The latest line, unless it was another program's. */
  private last = '';
  private lastMessageAt = 0;
  private lastUptimeMs = NaN;
  private held: Held | undefined = undefined;

  constructor(private readonly reading: Reading) {
    this.readings = new Readings(reading.tally.where);
    this.reader = reading.log.open(this.readings, reading.file);
    this.echoes = new Echoes(reading.log);
    this.timeline = new Timeline(this.readings, reading.log);
  }

  get hasEvents(): boolean {
    const { pauses, tracks, samples } = this.readings;
    return pauses.startMs.length + tracks.size + samples.timeMs.length > 0;
  }

  /**
   * A shipper may deliver a line twice running, and a JVM with two outputs writes it after the fields of each.
   * Only a time or an id shows that it is not another event's.
   */
  repeats(text: string, stamp: Stamp): boolean {
    const { last, lastMessageAt } = this;
    const { messageAt = 0 } = stamp;
    if (Math.abs(stamp.uptimeMs - this.lastUptimeMs) > 0) return false;
    if (text.length - messageAt !== last.length - lastMessageAt || this.reading.log.clock?.isCoarse) return false;
    if (messageAt === lastMessageAt) return text === last && (stamp.id !== undefined || hasClock(stamp));
    return last.endsWith(text.slice(messageAt));
  }

  /** Reads a line whose stamp takes this step from the last. */
  advance(text: string, stamp: Stamp, step: Step, line: number): void {
    const { timeline } = this;
    if (this.held) this.giveUp(this.held);
    if (timeline.interrupts(stamp, step)) this.reader.interrupt?.();
    this.readings.line = line;
    this.hasStamps = true;
    if (stamp.writer) this.writer ??= stamp.writer;
    timeline.enter(stamp, step);
    if (this.read(text, stamp, line) !== 'foreign') timeline.reach(stamp);
  }

  /** Reads a line whose stamp has been entered. */
  read(text: string, stamp: Stamp, line: number): Verdict {
    if (this.held) this.giveUp(this.held);
    this.readings.line = line;
    const verdict = this.reader.line(text, stamp);
    this.last = text;
    this.lastMessageAt = stamp.messageAt ?? 0;
    this.lastUptimeMs = stamp.uptimeMs;
    if (verdict === 'garbled') this.held = { text, stamp, line, following: [] };
    else this.reading.tally.note(verdict, line);
    return verdict;
  }

  readUnstamped(text: string, line: number): void {
    const { held } = this;
    if (text === this.last) return;
    this.timeline.gaps.seeUnstamped(text, line);
    if (!held) return this.hand(text, undefined, line);
    const { following } = held;
    following.push({ text, line });
    const texts = following.map(({ text }) => text);
    const mended = this.reading.mender.join(held.text, texts);
    if (!mended) return following.length < MAX_FOLLOWING ? undefined : this.giveUp(held);
    this.hand(mended.text, this.reading.stampOf(mended.text), held.line);
    this.release(following.filter((_, index) => !mended.taken.includes(index)));
  }

  /** No more lines will come. */
  end(): void {
    if (this.held) this.giveUp(this.held);
    this.reader.interrupt?.();
  }

  private hand(text: string, stamp: Stamp | undefined, line: number): void {
    this.readings.line = line;
    const verdict = this.reader.line(text, stamp);
    this.last = verdict === 'foreign' ? '' : text;
    this.reading.tally.note(verdict, line);
  }

  private giveUp({ text, stamp, line, following }: Held): void {
    const { mender, stampOf, tally } = this.reading;
    const trimmed = mender.trim(text);
    this.readings.line = line;
    if (trimmed) this.hand(trimmed, stampOf(trimmed), line);
    else tally.note('garbled', line);
    if (!trimmed && this.reader.salvage?.(text, stamp)) tally.understood = true;
    this.release(following);
  }

  private release(lines: Held['following']): void {
    this.held = undefined;
    for (const { text, line } of lines) this.hand(text, undefined, line);
  }
}
