/**
 * Lines that are each one JSON object with the text at its top, as most shippers write them. A shipper lays all of its
 * records out alike, so the first few give patterns that read the rest. Others go to the engine's own parser.
 */
import { remembering } from '../remembering';
import { unescaped } from './messages';
import { joinSources, literally, sourceRank } from './sources';

export const MAX_DEPTH = 64;
const MAX_LENGTH = 65_536;
const MAX_LAYOUTS = 4;
const MAX_LAYOUT_LENGTH = 4096;

/** Docker's. */
const CHANNEL_KEY = 'stream';

const STRING = String.raw`[^"\\]*(?:\\.[^"\\]*)*`;
/** A key with a string or a number, or else whatever comes between. */
const MEMBER = new RegExp(String.raw`("(${STRING})" ?: ?)(?:("${STRING}")|-?\d[\d.eE+-]*)|"${STRING}"|[^"]`, 'g');

interface Json {
  readonly [key: string]: Json | string | number | boolean | null;
}

export interface Message {
  readonly text: string;
  readonly source: string;
  readonly isStderr: boolean;
}

/** `null` for a key that names no source. */
export const rankOf = remembering((key) => sourceRank(key) ?? null);

function parsed(line: string): Json | undefined {
  try {
    return JSON.parse(line) as Json;
  } catch {
    return undefined;
  }
}

function sourceParts(record: Json, parts: string[] = [], depth = 0): string[] {
  for (const key in record) {
    const value = record[key];
    if (typeof value !== 'object') {
      const rank = rankOf(key);
      if (rank !== null) parts[rank] = String(value);
    } else if (value && !Array.isArray(value) && depth < MAX_DEPTH) sourceParts(value, parts, depth + 1);
  }
  return parts;
}

/** For the lines with the same keys, source and channel. Its group is the text. */
function layoutOf(line: string, textKey: string): RegExp {
  const source = line.replaceAll(MEMBER, (member, lead?: string, key = '', string?: string) => {
    const tellsOrigin = key !== textKey && (key === CHANNEL_KEY || rankOf(key as string) !== null);
    if (lead === undefined || tellsOrigin) return literally(member);
    return literally(lead) + (key === textKey ? `"(${STRING})"` : string ? `"${STRING}"` : String.raw`[\d.eE+-]+`);
  });
  return new RegExp(`^${source}$`);
}

export class JsonLines {
  private layoutsTried = 0;
  private readonly layouts: (Omit<Message, 'text'> & { readonly pattern: RegExp })[] = [];

  /** Gives nothing for a line of any other kind. */
  read(line: string, textKey: string): Message | undefined {
    if (line[0] !== '{' || line.length > MAX_LENGTH) return undefined;
    for (const { pattern, source, isStderr } of this.layouts) {
      const match = pattern.exec(line);
      if (match) return { text: unescaped(match[1]), source, isStderr };
    }
    const record = parsed(line);
    const text = record?.[textKey];
    if (!record || typeof text !== 'string') return undefined;
    const source = joinSources(...new Set(sourceParts(record)));
    const isStderr = record[CHANNEL_KEY] === 'stderr';
    if (line.length < MAX_LAYOUT_LENGTH && this.layoutsTried++ < MAX_LAYOUTS) {
      const pattern = layoutOf(line, textKey);
      // With a second key of the same name, a pattern could not tell which is at the top.
      if (pattern.exec(line)?.length === 2) this.layouts.push({ pattern, source, isStderr });
    }
    return { text, source, isStderr };
  }
}
