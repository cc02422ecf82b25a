/** Which container or process a record is from, by the fields or the prefix that a log shipper gave it. */

/** Lower case, without what comes before a dot and without `@`, `_`, `-` and blanks. Their order is that in a name. */
const SOURCE_KEYS = [
  ...['host', 'hostname', 'instance', 'instanceid', 'dyno', 'pod', 'podname', 'kubepodname'],
  ...['container', 'containername', 'containerid', 'logstream', 'logstreamname'],
  ...['app', 'service', 'systemdunit', 'package', 'pid'],
];
const RANKS = new Map(SOURCE_KEYS.map((key, rank) => [key, rank]));
const MAX_SOURCE_LENGTH = 200;

/** Where a field's value goes in the name of a source, if it is part of one. */
export const sourceRank = (key: string): number | undefined =>
  RANKS.get(key.toLowerCase().replaceAll(/.*\.|[@_ -]/g, ''));

export const joinSources = (...parts: readonly (string | undefined)[]): string =>
  parts.filter(Boolean).join(' ').slice(0, MAX_SOURCE_LENGTH);

const TIME = /(?:\d{4}[-/]\d\d[-/]\d\d[T_ ]?)?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?:Z|[+-]\d\d:?\d\d)?/g;
const WORD = /[\w@][\w./@-]*(?:\[[\w.]+\])?/g;
/** Numbers, event ids, dates, levels and channels differ between the lines of one process. */
const NO_NAME = new RegExp(
  String.raw`^(?:[\d./-]+m?s?|[\da-f-]{32,}|[iwe]\d{4}|std(?:out|err)|out|err|trace|debug|info|notice|warn(?:ing)?|error|` +
    String.raw`[ap]m|utc|gmt|mon|tue|wed|thu|fri|sat|sun|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$`,
  'i',
);

/** Kubernetes' mark of a full or partial line, or a level's initial. */
const MARK = /^[A-Z]$/;
/** A process manager may number its processes: `[0] `, `0|app  | `. */
const INDEX = /^\[?(\d{1,7})[\]|]/;

/** A number that stands alone, as a line's own or a count of seconds does. */
const NUMBER = /(?<![^\s(])\d[\d./-]*(?![^\s,;)])/;
const VARYING = new RegExp(`${TIME.source}|${NUMBER.source}`, 'g');

/** A pattern for just this text. */
export const literally = (text: string): string => text.replaceAll(/[^\w\s]/g, String.raw`\$&`);

/** A pattern for the prefixes that differ from this one only in digits that are no part of their source. */
export function likenessOf(prefix: string): string {
  const figures = prefix.match(VARYING) ?? [];
  return prefix
    .split(VARYING)
    .map((text, index) => literally(text) + literally(figures[index] ?? '').replaceAll(/\d/g, String.raw`\d`))
    .join('');
}

/** What follows a prefix's time, if that comes first and is all that varies. Else empty. */
export function wordsAfterTime(prefix: string): string {
  const [before, ...after] = prefix.split(VARYING);
  return before === '' && after.length === 1 ? after[0] : '';
}

/** `web-1` from `web-1  | 2031-03-04T05:06:07Z `. */
export function sourceInPrefix(prefix: string): string {
  const words = prefix.replaceAll(TIME, ' ').match(WORD) ?? [];
  return joinSources(INDEX.exec(prefix)?.[1], ...words.filter((word) => !NO_NAME.test(word) && !MARK.test(word)));
}
