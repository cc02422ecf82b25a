/** The lines that announce or report a pause or concurrent work. They are read from their end, where the figures are. */
import { CLOSE_ROUND, SMALL_S, SPACE } from '../../logs/ascii';
import { Phrases } from '../../logs/phrases';
import { remembering } from '../../logs/remembering';
import { Cursor } from '../cursor';
import { type Change, HEAP } from '../figures';
import { parsePauseName, type PauseName } from '../pause-names';
import type { Generation } from './zgc';

/** An announcement has neither sizes nor a duration, and its brackets are closed. */
const GARBLED_REPORT = /->|\d[.,]\d+ ?ms|\([^)]{0,99}$| \d+[BKMG]?-?$/;
/** Without a header, ZGC's subphases are still not taken for pauses. */
const PART_OF_PAUSE = /^Pause (?:Roots|Weak Roots|Mark Try|Mark Flush)/;
/** Up to Java 11, some reports give their start and end before the duration. */
const START_AND_END = / \([\d.,]+s, [\d.,]+s\)$/;
const PAUSE = 'Pause ';
const PHASE = /^(?:Pause|Concurrent) (?!mode failure$)/;

export const GENERATION_NAMES: Readonly<Record<Generation, string>> = {
  '': '',
  y: ' (young)',
  Y: ' (young)',
  O: ' (old)',
};

/** `statistics`: the debug level's, on refinement. */
type Subject = 'pause' | 'part of a pause' | 'concurrent work' | 'statistics' | 'garbled';

export interface Phase {
  readonly name: string;
  readonly subject: Subject;
  /** Takes one of `GENERATION_NAMES`. */
  pauseNameIn(generation: string): PauseName;
}

export interface PhaseLine {
  readonly phase: Phase;
  /** NaN in an announcement. */
  readonly durationMs: number;
  readonly heap: Change | undefined;
}

function subjectOf(name: string, garbled: RegExp): Subject {
  const isPause = name.startsWith(PAUSE);
  if (!isPause && name.includes(':')) return 'statistics';
  if (garbled.test(name)) return 'garbled';
  return !isPause ? 'concurrent work' : PART_OF_PAUSE.test(name) ? 'part of a pause' : 'pause';
}

function phaseOf(name: string, garbled: RegExp): Phase | undefined {
  if (!PHASE.test(name)) return undefined;
  const pauseNameIn = remembering((generation) => parsePauseName(name.slice(PAUSE.length) + generation));
  return { name, subject: subjectOf(name, garbled), pauseNameIn };
}

const ANNOUNCED = new Phrases((message) => phaseOf(message, GARBLED_REPORT));
/** By what comes before the sizes and the duration. */
const REPORTED = new Phrases((name) => phaseOf(name, /->/));

/** Gives nothing for any other message. */
export function phaseLineOf(message: string): PhaseLine | undefined {
  // Other messages have figures of their own, and would crowd out those worth remembering.
  if (!message.startsWith('Pau') && !message.startsWith('Con')) return undefined;
  const cursor = new Cursor(message, message.length);
  const durationMs = cursor.millisecondsBack();
  if (Number.isNaN(durationMs)) {
    const phase = ANNOUNCED.at(message);
    return phase && { phase, durationMs, heap: undefined };
  }
  let nameEnd = cursor.at;
  if (cursor.back(CLOSE_ROUND) && cursor.back(SMALL_S))
    nameEnd = message.slice(0, nameEnd).replace(START_AND_END, '').length;
  cursor.at = nameEnd;
  const change = cursor.changeBack(HEAP);
  const heap = change && cursor.back(SPACE) ? change : undefined;
  const phase = REPORTED.at(message, 0, heap ? cursor.at : nameEnd);
  return phase && { phase, durationMs, heap };
}
