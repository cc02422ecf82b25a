/** What HotSpot's names for collections and their causes mean. Its text logs and its flight recordings share them. */
import { TRAIT } from '../../run/pauses';

type Meanings = readonly (readonly [RegExp, number])[];

/** A mixed collection takes only some old regions, so it knows no more of what is live than a young one. */
const KINDS: Meanings = [
  [/^(?:Young|Mixed)|\(young\)|Minor|New$|Scavenge/i, TRAIT.minor],
  [/^(?:Full|G1Full|SerialOld|ParallelOld)/, TRAIT.full],
];

/** Found in the kind or in the cause, as the version has it. */
const REASONS: Meanings = [
  [/System(?:\.gc|$)|Diagnostic Command|Heap (?:Inspection|Dump)|Jvmti|WhiteBox/, TRAIT.explicit],
  [/Humongous/, TRAIT.humongous],
  [/(?:Evacuation|Promotion|Concurrent Mode) Fail|To-space|Degenerated|Upgrade To Full/i, TRAIT.failure],
  [/Metadata GC|Perm(?:anent)? Gen|Last ditch/, TRAIT.metaspace],
  [/Clear Soft References|Last ditch/, TRAIT.lastResort],
];

const bitsOf = (meanings: Meanings, text: string): number =>
  meanings.reduce((bits, [pattern, bit]) => (pattern.test(text) ? bits | bit : bits), 0);

/**
 * The `TRAIT` bits of a pause. `kind` is a log's name for it without `Pause` (`Young (Normal)`, `Full`,
 * `Degenerated GC (Mark)`), or a recording's name for its collector (`G1New`, `ParallelOld`, `ZGC Minor`).
 */
export function traitsOf(kind: string, cause = ''): number {
  return bitsOf(KINDS, kind) | bitsOf(REASONS, kind) | bitsOf(REASONS, cause);
}

/** Collectors have dozens of names for concurrent phases. A track gathers those that do one job. */
const CONCURRENT_TRACKS: readonly (readonly [RegExp, string])[] = [
  [/ Cycle$/, 'Concurrent cycles'],
  [/^Concurrent.(?:mark(?:ing)?\b(?! Free)|(?:Abortable.)?Preclean)/i, 'Concurrent marking'],
  [/^Concurrent.(?:evacuation|relocate|update|remap)/i, 'Concurrent relocation'],
  [/^Concurrent.sweep/i, 'Concurrent sweeping'],
];

/** `phase` begins with `Concurrent`. */
export const concurrentTrackOf = (phase: string): string =>
  CONCURRENT_TRACKS.find(([pattern]) => pattern.test(phase))?.[1] ?? 'Other concurrent work';
