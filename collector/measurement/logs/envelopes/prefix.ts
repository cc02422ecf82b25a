/**
 * Text before every line: a time, a container's name, syslog's header. No shipper's layout is known here. The shape of
 * the prefix is learnt from lines whose stamp says where it ends, and then taken off those that have no stamp.
 */
import { MAX_LINE_BYTES } from '../../../files/input/limits';
import type { Stamper } from '../log';
import { remembering } from '../remembering';
import { endOfMatch, standsAt } from '../scan';
import { type LineSink, type Recognizer, stampsOf } from './envelope';
import { joinSources, likenessOf, sourceInPrefix, wordsAfterTime } from './sources';

/** A shape that fewer records have is the program's own output, which a record was written after. */
const LEAST_SHARE = 0.2;
const LEAST_PREFIXED_SHARE = 0.8;
const MAX_PREFIX_LENGTH = 512;
const MAX_KNOWN_PREFIXES = 1024;
const MAX_BEGUN_LINES = 16;
const RECENT_PREFIXES = 8;
const TELLING_LENGTH = 8;
const PART = /([\w.+-]+)|(\s+)|./g;
/** Kubernetes writes a long line in parts, and marks all but the last. */
const CHANNEL = / (stdout|stderr) ([PF]) ?$/;

/** A pattern for the prefix with any words and numbers. Blanks after its end are the runtime's, but for the first. */
function shapeOf(prefix: string): string {
  const body = prefix.trimEnd();
  const shape = body.replaceAll(PART, (part, word?: string, blanks?: string) =>
    word ? String.raw`[\w.+-]+` : blanks ? String.raw`\s+` : `\\${part}`,
  );
  return String.raw`\s*${shape.replace(/^\\s\+/, '')}${body === prefix ? '' : String.raw`(?:\s|$)`}`;
}

/** What a prefix says. */
interface Prefix {
  readonly source: string;
  readonly isPartial: boolean;
  /** The source with its channel: another's lines may come between the parts of a line. */
  readonly writer: string;
}

/** One that has been seen before a record. Those that say the same differ from it only in digits, and so are as long. */
class KnownPrefix {
  readonly length: number;
  private readonly alike: RegExp;
  private readonly words: string;

  constructor(
    readonly prefix: Prefix,
    text: string,
  ) {
    this.length = text.length;
    this.alike = new RegExp(likenessOf(text), 'y');
    // A copy, since a part of a string is slow to compare and keeps the whole alive.
    this.words = Array.from(wordsAfterTime(text)).join('');
  }

  /** Enough words in their place, as ` stdout F `, tell as much as the pattern, at a third of its cost. */
  begins(line: string): boolean {
    const { words, length } = this;
    if (words.length < TELLING_LENGTH) return endOfMatch(this.alike, line, 0) > 0;
    return standsAt(words, line, length - words.length);
  }
}

function meaningOf(prefix: string): Prefix {
  const source = sourceInPrefix(prefix);
  const [, channel, mark] = CHANNEL.exec(prefix) ?? [];
  return { source, isPartial: mark === 'P', writer: `${source} ${channel}` };
}

class Unprefixed implements LineSink {
  /** The first parts of lines, by their writers. */
  private readonly begun = new Map<string, string>();
  /** By their patterns. */
  private readonly known = new Map<string, KnownPrefix>();
  /** The latest of those first. To try a few costs less than to work out a line's own pattern. */
  private recent: KnownPrefix[] = [];

  /** Unless all prefixes have one shape, one that is known may be only the start of a line's own. */
  constructor(
    private readonly inner: LineSink,
    private readonly shape: RegExp,
    private readonly hasOneShape: boolean,
    private readonly stampOf: Stamper,
  ) {}

  push(text: string, outerSource: string, line: number, follows: boolean): void {
    for (const known of this.recent) {
      const { prefix, length } = known;
      if (known.begins(text) && (this.hasOneShape || length === endOfMatch(this.shape, text, 0)))
        return this.handOn(text.slice(length), prefix, outerSource, line, follows);
    }
    let length = Math.max(0, endOfMatch(this.shape, text, 0));
    const likeness = likenessOf(text.slice(0, length));
    let prefix = this.recall(likeness);
    if (!prefix) {
      // The shape may also fit the first words of a line that has no prefix.
      const at = this.stampOf(text.trimEnd())?.at;
      const isSure = at === length && length > 0;
      if (at !== undefined && (length === 0 || at < length)) length = at;
      prefix = meaningOf(text.slice(0, length));
      if (isSure && this.known.size < MAX_KNOWN_PREFIXES)
        this.known.set(likeness, new KnownPrefix(prefix, text.slice(0, length)));
    }
    this.handOn(text.slice(length), prefix, outerSource, line, follows);
  }

  end(): void {
    this.inner.end();
  }

  private recall(likeness: string): Prefix | undefined {
    const known = this.known.get(likeness);
    if (known) this.recent = [known, ...this.recent.slice(0, RECENT_PREFIXES - 1)];
    return known?.prefix;
  }

  private handOn(
    text: string,
    { source, isPartial, writer }: Prefix,
    outerSource: string,
    line: number,
    follows: boolean,
  ): void {
    const { begun } = this;
    const whole = begun.size > 0 ? (begun.get(writer) ?? '') + text : text;
    if (begun.size > 0) begun.delete(writer);
    if (isPartial && whole.length < MAX_LINE_BYTES && begun.size < MAX_BEGUN_LINES) begun.set(writer, whole);
    else this.inner.push(whole, outerSource ? joinSources(outerSource, source) : source, line, follows);
  }
}

export const recognizePrefix: Recognizer = (sample, stampOf) => {
  const prefixes = stampsOf(sample, stampOf).flatMap((stamp, row) =>
    stamp ? sample[row].text.slice(0, stamp.at) : [],
  );
  const counts = new Map<string, number>();
  const shapeFor = remembering((prefix) => (prefix.trim() === '' ? ` {1,${prefix.length}}` : shapeOf(prefix)));
  for (const prefix of prefixes) {
    if (prefix === '' || prefix.length > MAX_PREFIX_LENGTH) continue;
    const shape = shapeFor(prefix.replaceAll(/\d+/g, '0'));
    counts.set(shape, (counts.get(shape) ?? 0) + 1);
  }
  const common = [...counts].filter(([, count]) => count >= LEAST_SHARE * prefixes.length).sort((a, b) => b[1] - a[1]);
  if (common.length === 0) return undefined;
  const pattern = new RegExp(common.map(([shape]) => shape).join('|'), 'y');
  if (prefixes.filter((prefix) => endOfMatch(pattern, prefix, 0) > 0).length < LEAST_PREFIXED_SHARE * prefixes.length)
    return undefined;
  return (inner) => new Unprefixed(inner, pattern, common.length === 1, stampOf);
};
