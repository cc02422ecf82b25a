/**
 * The bracket structure of an event. Lines mean little: flags print tables into the middle of an event, and concurrent
 * threads and the program write into it too. Every token hangs on one sign, and all text between tokens is passed over.
 *
 * Invariant: only a closing bracket with a duration ends an event, and only when every bracket known to be open within
 * it has closed. A bracket of unknown name may never close, like an address range, so it lasts to the end of its line.
 */
import { GREATER } from '../../logs/ascii';
import { endOfMatch } from '../../logs/scan';
import { Cursor } from '../cursor';
import { CHANGE, type Change, changeOf, execAt, SIZE, sizeAt } from '../figures';
import { type Bracket, bracketAt, bracketOf } from './bracket-names';
import { LegacyEvent, OLD } from './event';

export interface EventListener {
  /** The time that is stamped before this place in the line, or NaN. */
  timeAt(line: string, at: number): number;
  /** Reads what stands by itself, within an event or outside one. Gives where it ends, or -1 if it is nothing such. */
  whole(line: string, at: number): number;
  opened(): void;
  /** Shenandoah says that it has started, and reports it later on a line of its own. */
  announced(event: LegacyEvent): void;
  closed(event: LegacyEvent, durationMs: number): void;
  /** Its end is missing. */
  lost(event: LegacyEvent): void;
}

interface Frame {
  readonly event: LegacyEvent;
  readonly bracket: Bracket;
  hasSizes: boolean;
}

/** For an event whose own bracket is not in the log. */
const UNNAMED = bracketOf('event', 'GC');
const CMS_MARK = new RegExp(
  String.raw`\[(?:1 (?:AS ?)?CMS-(initial-mark|remark): ${SIZE}\(${SIZE}\)\]|YG occupancy)`,
  'y',
);
const REMARK =
  /\((young|mixed|partial|initial-mark|to-space (?:exhausted|overflow)|promotion failed|concurrent mode (?:failure|interrupted))\)/y;
/** What is left of an event whose beginning is not in the log. */
const TAIL = new RegExp(String.raw`^ ?(?:\((?:concurrent mode \w+|promotion failed)\) ?)?: ${CHANGE}, `);
/** A mail or a web page breaks lines at spaces, and within arrows. */
const BROKEN_FIGURE = /(?:,(?: \d+[.,]\d+)?|(?<= )[\d.,]+[BKMG]->?)$/;
/** A collection within another begins with it, but for the time that printing tables takes. */
const MAX_INNER_DELAY_MS = 5000;
const SCAVENGE = 'Scavenge-Before-Remark';
const MAX_DEPTH = 16;
const MAX_SIZES_LENGTH = 48;
/** Each matches one sign. */
const SIGN = /[[\]>]|[(T-](?=[a-z-])/g;
const SIGN_OUTSIDE = /\[|T(?=otal time)/g;
/** Where they are no part of a table's rule, they tell of a failed promotion. */
const DASHES = /(?<!-)--(?:$|[ [\dA-Z])/y;

const isSpace = ({ role }: Bracket): boolean => role !== 'event' && role !== 'phase';

export class Brackets {
  /** Whether the latest line had a token. */
  sawToken = false;
  private frames: Frame[] = [];
  private unknownDepth = 0;
  private lineNumber = 0;
  private carried = '';

  constructor(private readonly listener: EventListener) {}

  get open(): LegacyEvent | undefined {
    return this.frames.length > 0 ? this.frames[0].event : undefined;
  }

  read(text: string, lineNumber: number): void {
    const line = this.carried + text;
    this.lineNumber = lineNumber;
    this.unknownDepth = 0;
    this.sawToken = false;
    if (this.frames.length === 0 && TAIL.test(line)) this.resume(line);
    for (let at = 0; (at = endOfMatch(this.frames.length > 0 ? SIGN : SIGN_OUTSIDE, line, at)) >= 0;)
      at = this.token(line, at - 1);
    const broken =
      this.frames.length > 0 && line.charCodeAt(line.length - 1) <= GREATER && BROKEN_FIGURE.exec(line.slice(-32));
    this.carried = broken ? `${broken[0]} ` : '';
  }

  /** Gives up the event that is open. */
  abandon(): void {
    const { open } = this;
    if (!open) return;
    this.frames = [];
    this.carried = '';
    this.listener.lost(open);
  }

  /** Gives the place from which to read on. */
  private token(line: string, at: number): number {
    const sign = line[at];
    if (sign === ']') this.closing(line, at);
    else if (sign === '>') this.sizes(line, at);
    else if (sign === '(') this.remark(execAt(REMARK, line, at)?.[1]);
    else if (sign === '-') this.dashes(line, at);
    else {
      const end = this.listener.whole(line, at);
      this.sawToken ||= end >= 0;
      return end >= 0 ? end : sign === '[' ? this.opening(line, at) : at + 1;
    }
    return at + 1;
  }

  private opening(line: string, at: number): number {
    const bracket = bracketAt(line, at);
    const { frames } = this;
    if (!bracket) return frames.length > 0 ? this.unnamed(line, at) : at + 1;
    if (bracket.role === 'event') this.begin(bracket, this.listener.timeAt(line, at));
    else {
      if (frames.length === 0 && bracket.role !== 'young') return at + 1;
      if (frames.length === 0) this.begin(UNNAMED, this.listener.timeAt(line, at));
      this.push(bracket);
    }
    this.sawToken = true;
    return at + bracket.length;
  }

  /** CMS's marks are known by their figures. */
  private unnamed(line: string, at: number): number {
    const match = execAt(CMS_MARK, line, at);
    if (match) this.cmsMark(this.frames[this.frames.length - 1].event, match);
    else if (!line.startsWith('0x', at + 1)) this.unknownDepth++;
    this.sawToken ||= match !== null;
    return at + (match?.[0].length ?? 1);
  }

  private begin(bracket: Bracket, timeMs: number): void {
    const event = new LegacyEvent(bracket.name, bracket.cause, timeMs, this.lineNumber);
    const outer = this.open;
    const holdsOne =
      outer?.isBlank &&
      outer.phases.length === 0 &&
      !(timeMs - outer.timeMs > MAX_INNER_DELAY_MS) &&
      this.frames.every(({ bracket }, depth) => depth === 0 || bracket.name === SCAVENGE);
    const isRemark = outer?.kind === 'Remark' || outer?.cause === 'CMS Final Remark';
    const isInner = holdsOne && (isRemark || outer.line === event.line) && !outer.isShenandoah;
    if (!isInner) {
      this.abandon();
      this.listener.opened();
    }
    this.unknownDepth = 0;
    this.frames.push({ event, bracket, hasSizes: false });
  }

  private resume(line: string): void {
    this.begin(UNNAMED, NaN);
    this.push(bracketOf(line.includes('(concurrent mode') ? 'old' : 'young', ''));
  }

  private push(bracket: Bracket): void {
    const { frames } = this;
    // No space lies within another, so one that is still open has lost its end.
    if (isSpace(bracket) && isSpace(frames[frames.length - 1].bracket)) frames.pop();
    if (frames.length < MAX_DEPTH) frames.push({ event: frames[frames.length - 1].event, bracket, hasSizes: false });
    this.unknownDepth = 0;
  }

  private cmsMark(event: LegacyEvent, match: RegExpExecArray): void {
    event.kind = match[1] === 'initial-mark' ? 'Initial Mark' : 'Remark';
    if (match[1]) event.old = changeOf(OLD, sizeAt(match, 2), sizeAt(match, 2), sizeAt(match, 4));
    else this.unknownDepth++;
  }

  private remark(words: string | undefined): void {
    if (words !== undefined) this.frames[this.frames.length - 1].event.remark(words);
  }

  private dashes(line: string, at: number): void {
    if (endOfMatch(DASHES, line, at) < 0) return;
    const { event } = this.frames[this.frames.length - 1];
    if (event.isBlank) event.remark(event.opening === 'GC pause' ? 'to-space exhausted' : 'promotion failed');
  }

  /** Sizes belong to a space or to an event, so they show that any other bracket still open has lost its end. */
  private sizes(line: string, at: number): void {
    const { frames } = this;
    let depth = frames.length;
    let top = frames[depth - 1];
    while (top.bracket.role === 'phase' || (top.bracket.role !== 'event' && top.hasSizes)) top = frames[--depth - 1];
    const { role, name, series } = top.bracket;
    const change = new Cursor(line, at).changeAround(series) ?? spacedChange(line, at, series);
    if (!change) return;
    while (frames.length > depth) frames.pop();
    this.unknownDepth = 0;
    this.sawToken = top.hasSizes = true;
    top.event.changed(role, name, change);
  }

  private closing(line: string, at: number): void {
    if (this.unknownDepth > 0) return void this.unknownDepth--;
    const { frames, listener } = this;
    const { event, bracket, hasSizes } = frames[frames.length - 1];
    const { role, name } = bracket;
    const cursor = new Cursor(line, at);
    const durationMs = cursor.durationBack();
    const isEnd = durationMs >= 0 || line.endsWith(', start', at);
    if (!isEnd && !(role === 'event' ? event.isBlank && event.line === this.lineNumber : hasSizes)) return;
    frames.pop();
    const outer = frames.length > 0 ? frames[frames.length - 1] : undefined;
    if (role === 'phase' && outer?.bracket.role === 'event' && name !== SCAVENGE) event.phase(name, durationMs);
    if (role !== 'event' || !isEnd) return;
    this.sawToken = true;
    if (!event.heap && !event.isShenandoah) measure(event, cursor);
    if (outer) outer.event.absorb(event, durationMs);
    else if (Number.isNaN(durationMs)) listener.announced(event);
    else listener.closed(event, durationMs);
  }
}

/** A paste has blanks where its lines were once broken: `12K- >3K (20K)`. `at` is the head of the arrow. */
function spacedChange(line: string, at: number, series: string): Change | undefined {
  const before = line.slice(Math.max(0, at - MAX_SIZES_LENGTH), at).replace(/ ?- ?$/, '-');
  const after = line.slice(at, at + MAX_SIZES_LENGTH).replace(/(?<=>) | (?=\()/g, '');
  return new Cursor(before + after, before.length).changeAround(series);
}

/** Reads the heap of `12K(20K), 0.0120000 secs]`, from the comma. */
function measure(event: LegacyEvent, cursor: Cursor): void {
  const capacity = cursor.capacityBack();
  const used = cursor.sizeBack();
  if (used + capacity >= 0) event.measured(used, capacity);
}
