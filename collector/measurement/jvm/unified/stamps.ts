/**
 * The bracketed fields before a message. The user chooses which there are, so any of six clocks, or none, may be there.
 * This runs on every line, and so reads them by hand.
 */
import {
  CLOSE_ROUND,
  CLOSE_SQUARE,
  COMMA,
  DASH,
  isDigit,
  OPEN_SQUARE,
  POINT,
  SMALL_D,
  SMALL_M,
  SMALL_N,
  SMALL_S,
  SMALL_T,
  SPACE,
  ZERO,
} from '../../logs/ascii';
import { dateMsAt } from '../../logs/dates';
import type { Stamp, Stamper } from '../../logs/log';
import { decimal, endOfMatch } from '../../logs/scan';
import { secondsToMs } from '../figures';
import { HEADER } from './settings';

const HEADER_AT = new RegExp(HEADER, 'y');
/** Messages without a collection's id that show a line to be the JVM's, where its fields do not. */
const OWN_WORDS = String.raw`${HEADER}|Safepoint "\w+", |Total time for which app|(?:Allocation|Relocation) Stall \(`;
const OWN_MESSAGE = new RegExp(
  String.raw`${OWN_WORDS}|Heap\b|(?:Entering|Leaving) safepoint|Trigger\b|Failed to allocate|Out Of Memory \(| `,
  'y',
);
const UNDECORATED = new RegExp(String.raw`GC\(\d{1,10}\) |(?<=^| )(?:${OWN_WORDS})`, 'g');
/** A remark or a cleanup has the id of its cycle, and may come again. */
const ONCE_A_COLLECTION = /(?:y: )?Pause (?:Young|Full|Init Mark|Mark Start)/y;
/** The header's words, and those of the pauses. The collectors that have young pauses share most of theirs. */
const COLLECTORS = Object.entries({
  ZGC: /Using The Z|[yYO]: |(?:Garbage|Major|Minor) Collection|Pause (?:Mark|Relocate) /y,
  Shenandoah: /Using Shenandoah|Pause (?:Init |Final |Degenerated)|Concurrent reset/y,
  G1: /Using G1|Pause (?:Cleanup|Young \((?:Normal|Mixed|Prepare|Concurrent))|Pause \w+ \(G1 /y,
  other: /Using (?:Serial|Parallel|Concurrent)|Pause Young \(Allocation Failure|Pause Full \(Ergonomics/y,
});
const DROPPED = / *(\d{1,12}) messages dropped due to async logging/y;
const LEVEL = /(?:info|debug|trace|warning|error) *\]/y;
const SPACED_FIELD = /\] \[(?:[\d.,]+[mn]?s\]|(?:info|debug|trace|warning|error) *\]|(?:gc|safepoint)[, \]])/y;
const TAGS = /(?:gc|safepoint)[, \]]/y;
/** The default fields, perhaps after the time of day: those of most logs. */
const USUAL = /^(\[\d{4}-[\d:.T+-]*\])?\[\d+\.\d{3}s(\]\[[idt][a-z ]*\]\[[gs][a-z, ]*\])/;

const MAX_FIELDS = 12;
const MAX_FIELD_LENGTH = 256;
const MAX_ID_DIGITS = 10;
/** `timemillis` is told from `uptimemillis` by its length. */
const WALL_DIGITS = 12;

function digitsEnd(line: string, start: number): number {
  let at = start;
  while (at < line.length && isDigit(line.charCodeAt(at))) at++;
  return at;
}

const matchesAt = (pattern: RegExp, line: string, at: number): boolean => endOfMatch(pattern, line, at) >= 0;

export class UnifiedStamp implements Stamp {
  uptimeMs = NaN;
  zeroUnknown = false;
  id: number | undefined = undefined;
  next: number | undefined = undefined;
  process: string | undefined = undefined;
  writer: string | undefined = undefined;
  opensRun = false;
  dropped: number | undefined = undefined;
  /** Past the fields and the collection's id. */
  messageAt: number;
  /** Of the debug or trace level, where the line gives its level. */
  isDetail = false;
  /** How many fields have the form of one of the JVM's. */
  knownFields = 0;
  /** The fields that are bare numbers: the process's id, the thread's, or both. */
  numberFields = 0;
  dateAt = -1;
  private epochMs = NaN;
  private nanoClocks = 0;

  constructor(
    private readonly line: string,
    readonly at: number,
  ) {
    this.messageAt = at;
  }

  get wallMs(): number {
    return this.dateAt < 0 ? this.epochMs : dateMsAt(this.line, this.dateAt);
  }

  get concludes(): boolean {
    const { line, messageAt } = this;
    const initial = messageAt < line.length ? line[messageAt] : '';
    const mayBeReport = (initial === 'P' || initial === 'y') && line.charCodeAt(line.length - 1) === SMALL_S;
    return mayBeReport && !this.isDetail && matchesAt(ONCE_A_COLLECTION, line, messageAt);
  }

  get collector(): string | undefined {
    return COLLECTORS.find(([, words]) => matchesAt(words, this.line, this.messageAt))?.[0];
  }

  get fieldsLength(): number {
    return this.line.lastIndexOf(']', this.messageAt - 1) - this.at;
  }

  get hasClock(): boolean {
    return this.uptimeMs >= 0 || this.dateAt >= 0 || this.epochMs >= 0;
  }

  /** Whether there are fields here, with a message or nothing after them. */
  readFields(): boolean {
    const { line } = this;
    let at = this.at;
    for (let fields = 0; line.charCodeAt(at) === OPEN_SQUARE; fields++) {
      const end = line.indexOf(']', at);
      if (end < 0 || end - at > MAX_FIELD_LENGTH || fields === MAX_FIELDS) return false;
      if (this.readField(at + 1)) this.knownFields++;
      else if (fields === 0) return false;
      // A paste may have blanks between the fields.
      const isSpaced = line.charCodeAt(end + '] '.length) === OPEN_SQUARE && matchesAt(SPACED_FIELD, line, end);
      at = end + (isSpaced ? '] '.length : 1);
    }
    this.messageAt = at + 1;
    return at === line.length || line.charCodeAt(at) === SPACE;
  }

  /** Moves past `GC(7) `, if the message begins so. */
  readId(): void {
    const { line, messageAt } = this;
    if (!line.startsWith('GC(', messageAt)) return;
    const start = messageAt + 'GC('.length;
    let end = start;
    let id = 0;
    let code = 0;
    for (; end < line.length && isDigit((code = line.charCodeAt(end))); end++) id = 10 * id + code - ZERO;
    if (end === start || end - start > MAX_ID_DIGITS || code !== CLOSE_ROUND) return;
    this.id = id;
    this.messageAt = end + ') '.length;
  }

  private readField(start: number): boolean {
    const { line } = this;
    const end = digitsEnd(line, start);
    const after = line.charCodeAt(end);
    if (end === start) {
      if (!matchesAt(LEVEL, line, start)) return matchesAt(TAGS, line, start);
      this.isDetail = after === SMALL_D || after === SMALL_T;
    } else if (after === POINT || after === COMMA) {
      const unitAt = digitsEnd(line, end + 1);
      if (line.charCodeAt(unitAt) !== SMALL_S || end - start > MAX_ID_DIGITS) return false;
      this.uptimeMs = secondsToMs(line, start, unitAt);
    } else if (after === DASH) {
      if (line[start + 'yyyy-mm-dd'.length] !== 'T') return false;
      this.dateAt = start;
    } else if (after === SMALL_M && line.charCodeAt(end + 1) === SMALL_S) {
      if (end - start >= WALL_DIGITS) this.epochMs = decimal(line, start, end);
      else if (Number.isNaN(this.uptimeMs)) this.uptimeMs = decimal(line, start, end);
    } else if (after === SMALL_N && line.charCodeAt(end + 1) === SMALL_S) {
      // Of two such clocks the second is uptime; one alone could be either.
      if (++this.nanoClocks === 1 && this.uptimeMs >= 0) return true;
      this.uptimeMs = Number(line.slice(start, end)) / 1e6;
      this.zeroUnknown = this.nanoClocks === 1;
    } else if (after === SPACE || after === CLOSE_SQUARE) {
      if (this.numberFields++ === 0) this.process = line.slice(start, end);
    } else return false;
    return true;
  }
}

function decoratedFrom(line: string, from: number): UnifiedStamp | undefined {
  for (let at = line.indexOf('[', from); at >= 0; at = line.indexOf('[', at + 1)) {
    const stamp = new UnifiedStamp(line, at);
    if (!stamp.readFields()) continue;
    stamp.readId();
    if (stamp.id !== undefined) return stamp;
    // One field alone may be a program's own time or level, and bare numbers a table's.
    if (stamp.knownFields === stamp.numberFields && line[stamp.messageAt] === ' ') continue;
    if (stamp.knownFields > 1 || matchesAt(OWN_MESSAGE, line, stamp.messageAt)) return stamp;
  }
  return undefined;
}

function undecorated(line: string): UnifiedStamp | undefined {
  UNDECORATED.lastIndex = 0;
  const match = UNDECORATED.exec(line);
  const stamp = match ? new UnifiedStamp(line, match.index) : undefined;
  stamp?.readId();
  return stamp;
}

/**
 * How long the `USUAL` fields are. The JVM pads them to one width, so in nearly every line it is enough to read the figures
 * and to find the brackets where they were. That costs less than trying any pattern.
 */
class Layout {
  private dateLength = 0;
  /** From the uptime's unit to the blank before the message. */
  private restLength = 0;

  learn(line: string): void {
    const match = USUAL.exec(line);
    if (!match) return;
    this.dateLength = match[1]?.length ?? 0;
    this.restLength = 's'.length + match[2].length;
  }

  /** Of a collection's or a safepoint's line that is laid out as the last was, and holds no other record. */
  stampOf(line: string): UnifiedStamp | undefined {
    const { dateLength, restLength } = this;
    if (restLength === 0 || line.length <= dateLength) return undefined;
    if (line.charCodeAt(dateLength) !== OPEN_SQUARE) return undefined;
    if (dateLength > 0 && (line.charCodeAt(0) !== OPEN_SQUARE || line['[yyyy-mm-dd'.length] !== 'T')) return undefined;
    let at = dateLength + '['.length;
    let uptimeMs = 0;
    let pointAt = -1;
    for (let code; at < line.length && (code = line.charCodeAt(at)) !== SMALL_S; at++) {
      if (isDigit(code)) uptimeMs = 10 * uptimeMs + code - ZERO;
      else if (code === POINT && pointAt < 0) pointAt = at;
      else return undefined;
    }
    const blankAt = at + restLength;
    if (pointAt !== at - '.000'.length || !line.startsWith('] ', blankAt - 1)) return undefined;
    if (line.includes('[', blankAt)) return undefined;
    const stamp = new UnifiedStamp(line, 0);
    const level = line.charCodeAt(at + 's]['.length);
    stamp.isDetail = level === SMALL_D || level === SMALL_T;
    stamp.uptimeMs = uptimeMs;
    stamp.dateAt = dateLength > 0 ? '['.length : -1;
    stamp.messageAt = blankAt + 1;
    stamp.readId();
    return stamp.id !== undefined || line.startsWith('Safepoint "', stamp.messageAt) ? stamp : undefined;
  }
}

export function unifiedStamper(): Stamper<UnifiedStamp> {
  const layout = new Layout();
  let hasClock = false;
  const openers = new Set<string | undefined>();
  return (line) => {
    const usual = layout.stampOf(line);
    if (usual) return usual;
    // In a log that has a clock, a line without it only looks like the JVM's.
    const stamp = decoratedFrom(line, 0) ?? (hasClock ? undefined : undecorated(line));
    if (!stamp) return undefined;
    const second = decoratedFrom(line, stamp.messageAt);
    if (second) stamp.next = second.at;
    if (stamp.id !== undefined) {
      hasClock ||= stamp.hasClock;
      layout.learn(line);
    } else if (matchesAt(HEADER_AT, second ? line.slice(0, second.at) : line, stamp.messageAt)) {
      stamp.opensRun = true;
      hasClock ||= stamp.hasClock;
      openers.add(stamp.process);
    } else if (matchesAt(DROPPED, line, stamp.messageAt)) stamp.dropped = parseInt(line.slice(stamp.messageAt));
    // A number alone may be a thread's id. Those that log collections do not log the header.
    if (stamp.numberFields === 1 && !openers.has(stamp.process)) {
      stamp.writer = stamp.process;
      stamp.process = undefined;
    }
    return stamp;
  };
}
