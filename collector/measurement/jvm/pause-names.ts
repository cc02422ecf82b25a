/** HotSpot writes a pause's kind, its cause and what went wrong as one row of brackets. Here they are told apart. */
import { TRAIT } from '../../run/pauses';
import { traitsOf } from './causes';

export interface PauseName {
  readonly kind: string;
  readonly cause: string | undefined;
  readonly traits: number;
  /** The whole row, where a unified log has one. It is the kind in the Run, and scripts match it. */
  readonly logged?: string;
}

export function pauseName(kind: string, cause?: string, moreTraits = 0): PauseName {
  return { kind, cause, traits: traitsOf(kind, cause) | moreTraits };
}

/** The other kinds have brackets too, but for the part of a cycle that they belong to. */
const HAS_CAUSE = /^(?:Young|Mixed|Full|Initial Mark|Remark)\b/;
const BRACKET = / \(((?:[^()]|\(\))*)\)/g;
const NO_CAUSE =
  /^(?:Normal|Mixed|Prepare Mixed|Concurrent (?:Start|End)|Initial Mark|Young|Old|Global|Evacuation Failure.*|[a-z].*)$/;

/** From `Young (Normal) (G1 Evacuation Pause)`. */
export function parsePauseName(text: string): PauseName {
  const brackets = HAS_CAUSE.test(text) ? [...text.matchAll(BRACKET)] : [];
  const cause = brackets.find(([, words]) => !NO_CAUSE.test(words));
  if (!cause) return pauseName(text);
  const kind = text.replace(cause[0], '');
  // Java 9 and 10 call the young pause that starts G1's marking so. CMS's pause of that name collects nothing.
  const traits = kind === 'Initial Mark' && !cause[1].startsWith('CMS') ? TRAIT.minor : 0;
  return { ...pauseName(kind, cause[1], traits), logged: text };
}
