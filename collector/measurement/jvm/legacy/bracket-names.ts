/** What a bracket is, by the words that open it. */
import { Phrases } from '../../logs/phrases';
import { endOfMatch } from '../../logs/scan';
import { type Part, seriesOf } from './event';
import { COLLECTION, PHASE } from './stamps';

export interface Bracket {
  /** `event` for an event's own. */
  readonly role: Part;
  /** The JVM's word for it: `Full GC`, `ParNew`, `Rescan`. */
  readonly name: string;
  readonly cause: string | undefined;
  /** That its sizes belong to. */
  readonly series: string;
  /** Of the words, with the bracket. */
  readonly length: number;
}

const CAUSE = String.raw`(?: ?\(([A-Z][^()[\]]{0,60}(?:\(\))?)\))?`;
const EVENTS = [
  `(${COLLECTION}(?: pause| remark| cleanup)?)${CAUSE}`,
  String.raw`((?=${PHASE})[A-Za-z]+(?: GC| [a-zA-Z][a-z]*)*(?: \([A-Za-z ]+\))*)`,
];
/** These can have whole lines written into them. */
const PHASES =
  '(Rescan|weak refs processing|class unloading|scrub [a-z &]+[a-z]|GC ref-proc|Finalize Marking|Unloading(?! class)|' +
  'Class Histogram|Heap Dump|Scavenge-Before-Remark|(?:pre|post) compact|(?:marking|summary|compaction) phase|' +
  'adjust roots|grey object rescan|root rescan)';

/** The first that matches counts. A name is the first group, and a cause the second. */
const FORMS: readonly (readonly [Part, string])[] = [
  ...EVENTS.map((source) => ['event', source] as const),
  // Without details, ParNew's bracket is the event's.
  ['event', String.raw`(?=ParNew \d|$)`],
  ['young', '((?:AS)?ParNew|DefNew|PSYoungGen)'],
  ['metadata', '((?:(?:AS)?CMS |PS)?Perm|Metaspace)'],
  ['old', '((?:AS)?CMS(?!-)|Tenured|ParOldGen|PSOldGen|Train)'],
  ['phase', PHASES],
];
const KNOWN = new RegExp(String.raw`\[(?!$)(?:${FORMS.map(([, source]) => source).join('|')})`, 'y');
const PATTERNS = FORMS.map(([role, source]) => ({ role, pattern: new RegExp(String.raw`^\[${source}`) }));

export function bracketOf(role: Part, name: string, cause?: string, length = 0): Bracket {
  return { role, name, cause, series: seriesOf(role, name), length };
}

const BRACKETS = new Phrases((words) => {
  for (const { role, pattern } of PATTERNS) {
    const match = pattern.exec(words);
    if (match) return bracketOf(role, match.at(1) ?? 'GC', match.at(2), words.length);
  }
  return undefined;
});

/** Nothing for a bracket of unknown name. */
export function bracketAt(line: string, at: number): Bracket | undefined {
  const end = endOfMatch(KNOWN, line, at);
  return end < 0 ? undefined : BRACKETS.at(line, at, end);
}
