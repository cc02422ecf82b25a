/**
 * The tags of verbose XML. A log is seldom a well-formed document: it is cut or rotated, and shares its stream with the
 * program's output. So tags are read one by one, and nothing depends on their nesting being whole.
 */
import { QUOTE } from '../../logs/ascii';
import { dateMsAt } from '../../logs/dates';
import type { Stamp } from '../../logs/log';
import { NAMES } from '../../logs/phrases';
import { remembering } from '../../logs/remembering';
import { endOfMatch } from '../../logs/scan';
import { Cursor } from '../cursor';

const NAME = /<\/?[a-z][\w-]*(?=\s|\/?>)/y;
const ATTRIBUTES = /[^<>]*>/y;
/** A tag that is still open at the end of its line. */
const UNCLOSED = /<[a-z][\w-]*(?:\s[^<>]*)?$/y;
const MAX_TAG_LENGTH = 2048;
const OLD_TIME = /^(?:[A-Z][a-z]{2} )?([A-Z][a-z]{2} +\d\d?) (\d\d:\d\d:\d\d) (\d{4})$/;
const TIMED = /<(initialized|exclusive-(?:start|end)|gc-op|af|sys|con|gc) (?:[^<>]*? )?timestamp="([^"]+)"/;

const leadOf = remembering((attribute) => ` ${attribute}="`);

export class Tag {
  /** The name of a closing tag begins with its slash. */
  constructor(
    readonly name: string,
    private readonly attributes: string,
  ) {}

  text(attribute: string): string | undefined {
    const start = this.startOf(attribute);
    const end = start < 0 ? -1 : this.attributes.indexOf('"', start);
    return end < 0 ? undefined : this.attributes.slice(start, end);
  }

  /** NaN unless it is a finite number, and not negative. */
  number(attribute: string): number {
    const start = this.startOf(attribute);
    if (start < 0) return NaN;
    const cursor = new Cursor(this.attributes, start);
    const figure = cursor.figure();
    // The settings are in hexadecimal.
    const value = cursor.skip(QUOTE) ? figure : Number(this.text(attribute) || NaN);
    return value >= 0 && value <= Number.MAX_SAFE_INTEGER ? value : NaN;
  }

  get clocks(): Stamp {
    return { at: 0, uptimeMs: NaN, wallMs: wallMsOf(this.text('timestamp') ?? '') };
  }

  /** Of the value, or -1. */
  private startOf(attribute: string): number {
    const lead = leadOf(attribute);
    const at = this.attributes.indexOf(lead);
    return at < 0 ? at : at + lead.length;
  }
}

/** The JVM writes local time without its zone. It is read as UTC, so that every machine reads it alike. */
function wallMsOf(text: string): number {
  const wallMs = dateMsAt(text, 0);
  if (!Number.isNaN(wallMs)) return wallMs;
  const old = OLD_TIME.exec(text);
  return old ? Date.parse(`${old[1]} ${old[3]} ${old[2]} UTC`) : NaN;
}

export class Tags {
  private carried = '';

  /** Whether the line had any tag, or a part of one. */
  read(text: string, take: (tag: Tag) => void): boolean {
    const line = this.carried ? `${this.carried} ${text}` : text;
    let end = 0;
    for (
      let at = line.indexOf('<');
      at >= 0;
      at = end === line.length ? -1 : line.indexOf('<', Math.max(at + 1, end))
    ) {
      const nameEnd = endOfMatch(NAME, line, at);
      const tagEnd = nameEnd < 0 ? -1 : endOfMatch(ATTRIBUTES, line, nameEnd);
      if (tagEnd < 0) continue;
      take(new Tag(NAMES.at(line, at + 1, nameEnd), line.slice(nameEnd, tagEnd - '>'.length)));
      end = tagEnd;
    }
    const last = end === line.length ? -1 : line.lastIndexOf('<');
    UNCLOSED.lastIndex = last;
    this.carried = last >= end && line.length - last < MAX_TAG_LENGTH && UNCLOSED.test(line) ? line.slice(last) : '';
    return end > 0 || this.carried !== '';
  }
}

export function stampOf(line: string): Stamp | undefined {
  const match = line.includes('timestamp="') ? TIMED.exec(line) : null;
  const wallMs = match ? wallMsOf(match[2]) : NaN;
  if (!match || Number.isNaN(wallMs)) return undefined;
  const tag = new Tag(match[1], line.slice(match.index));
  const serial = tag.number('id');
  // Each file of a rotated set repeats the header, under a later id.
  const opensRun = tag.name === 'initialized' && serial === 1;
  const intervalMs = tag.name === 'exclusive-start' ? tag.number('intervalms') : NaN;
  const at = match.index === 0 ? 0 : line.search(/<[a-z?/]/);
  const isIndented = line.slice(0, at).trim() === '';
  return { at: isIndented ? 0 : at, uptimeMs: NaN, wallMs, serial, intervalMs, opensRun, midRun: !opensRun };
}
