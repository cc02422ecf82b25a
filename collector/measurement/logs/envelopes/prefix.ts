/**
 * Text before every line: a time, a container's name, syslog's header. No shipper's layout is known here. The shape of
 * the prefix is learnt from lines whose stamp says where it ends, and then taken off those that have no stamp.
 */
import { MAX_LINE_BYTES } from '../../../files/input/limits';
import type { Recognizer } from './envelope';
import { joinSources, sourceInPrefix, withoutTimes } from './sources';

/** A shape that fewer records have is the program's own output, which a record was written after. */
const LEAST_SHARE = 0.2;
const LEAST_PREFIXED_SHARE = 0.8;
const MAX_PREFIX_LENGTH = 512;
const MAX_KNOWN_PREFIXES = 1024;
const PART = /([\w.+-]+)|(\s+)|./g;
/** Kubernetes writes a long line in parts, and marks all but the last. */
const PARTIAL = / std(?:out|err) P $/;

/** A pattern for the prefix with any words and numbers. Blanks after its end are the runtime's, but for the first. */
function shapeOf(prefix: string): string {
  const body = prefix.trimEnd();
  const shape = body.replaceAll(PART, (part, word?: string, blanks?: string) =>
    word ? String.raw`[\w.+-]+` : blanks ? String.raw`\s+` : `\\${part}`,
  );
  return String.raw`\s*${shape.replace(/^\\s\+/, '')}${body === prefix ? '' : String.raw`(?:\s|$)`}`;
}

export const recognizePrefix: Recognizer = (sample, stampOf) => {
  const prefixes = sample.flatMap(({ text }) => {
    const stamp = stampOf(text.trimEnd());
    return stamp ? [text.slice(0, stamp.at)] : [];
  });
  const counts = new Map<string, number>();
  for (const prefix of prefixes) {
    if (prefix === '' || prefix.length > MAX_PREFIX_LENGTH) continue;
    const shape = prefix.trim() === '' ? ` {1,${prefix.length}}` : shapeOf(prefix);
    counts.set(shape, (counts.get(shape) ?? 0) + 1);
  }
  const common = [...counts].filter(([, count]) => count >= LEAST_SHARE * prefixes.length).sort((a, b) => b[1] - a[1]);
  if (common.length === 0) return undefined;
  const pattern = new RegExp(common.map(([shape]) => shape).join('|'), 'y');
  const lengthIn = (text: string): number => {
    pattern.lastIndex = 0;
    return pattern.test(text) ? pattern.lastIndex : 0;
  };
  if (prefixes.filter((prefix) => lengthIn(prefix) > 0).length < LEAST_PREFIXED_SHARE * prefixes.length)
    return undefined;

  return (inner) => {
    let begun = '';
    /** The sources in prefixes that have been seen before a record, by those prefixes without their times. */
    const known = new Map<string, string>();
    return {
      push(text, outerSource, line, follows) {
        let length = lengthIn(text);
        const timeless = withoutTimes(text.slice(0, length));
        let source = length > 0 ? known.get(timeless) : undefined;
        if (source === undefined) {
          // The shape may also fit the first words of a line that has no prefix.
          const at = stampOf(text.trimEnd())?.at;
          const isSure = at === length;
          if (at !== undefined && (length === 0 || at < length)) length = at;
          source = sourceInPrefix(text.slice(0, length));
          if (isSure && known.size < MAX_KNOWN_PREFIXES) known.set(timeless, source);
        }
        const rest = begun + text.slice(length);
        begun =
          text[length - 'P '.length] === 'P' && PARTIAL.test(timeless) && rest.length < MAX_LINE_BYTES ? rest : '';
        if (!begun) inner.push(rest, outerSource ? joinSources(outerSource, source) : source, line, follows);
      },
      end: () => inner.end(),
    };
  };
};
