/** Puts the parts of a path that run through Node's and V8's own structures into the words of those who use them. */
import { NO_NODE } from '../../../run/dominators';
import type { HeldHeap } from './holders';
import type { Link } from './naming';

export interface Step extends Link {
  /** An object that it leads to. */
  readonly node: number;
  readonly repeats?: number;
}

/** Stands for a run of steps, and is joined to no other. */
const phrase = (step: Step, name: string, repeats = step.repeats): Step => ({ ...step, kind: 'inner', name, repeats });

export const isTimerList = ({ type }: Link): boolean => type === 'TimersList';

/** A list that a member starts is one step. */
function foldLists(steps: readonly Step[]): Step[] {
  const folded: Step[] = [];
  for (const step of steps) {
    const before = folded.at(-1);
    const isSame = before?.kind === 'property' && before.name === step.name && before.type === step.type;
    if (isSame) folded[folded.length - 1] = { ...step, repeats: (before.repeats ?? 1) + (step.repeats ?? 1) };
    else folded.push(step);
  }
  return folded;
}

/** Node keeps a list of timers for each delay. How they are reached is none of the program's doing. */
function fromTimers(steps: readonly Step[], timers: number): Step[] {
  const list = steps.findLastIndex(isTimerList);
  if (list < 0) return [...steps];
  const rest = steps.slice(list + 1).filter(({ name }) => !name.startsWith('_idle'));
  return [
    { ...phrase(steps[list], timers > 1 ? 'timers not cleared' : 'timer', timers > 1 ? timers : 0), type: 'Timeout' },
    ...rest,
  ];
}

/** Each is a run of names that Node has used from version 20 to 24, and what to say instead. */
const IDIOMS: readonly (readonly [names: RegExp, words: string])[] = [
  [/^kEvents \S+ (?:next )?/, 'event listeners'],
  [/^_writableState (?:kBufferedValue|buffered) /, 'writes not flushed'],
  [/^_readableState buffer (?:head (?:next )?)?/, 'chunks not read'],
  [/^_timerArgs /, 'arguments'],
  [/^(?:kResourceStore|kAsyncContextFrame \S+) /, 'async store'],
];

function withoutIdioms(steps: readonly Step[]): Step[] {
  const told: Step[] = [];
  for (let at = 0; at < steps.length;) {
    const names = steps.slice(at).reduce((text, { name }) => `${text}${name} `, '');
    const [pattern, words] = IDIOMS.find(([each]) => each.test(names)) ?? [];
    const length = pattern?.exec(names)?.[0].match(/ /g)?.length ?? 1;
    const last = steps[(at += length) - 1];
    told.push(words ? phrase(last, words) : last);
  }
  return told;
}

/** A function goes by its own name, not by the field in which Node or a promise keeps it. */
function withFunctions({ graph, naming }: HeldHeap, steps: readonly Step[]): Step[] {
  const nameOf = (closure: number): string => {
    const target = graph.follow(closure, /^bound_function$/);
    return graph.nameOf(target === NO_NODE ? closure : target);
  };
  // A promise's reactions are nameless, like the entries of an array.
  const isReaction = (at: number): boolean =>
    steps[at - 1]?.type === 'Promise' && steps[at]?.kind === 'entry' && graph.typeOf(steps[at].node) === 'closure';
  return steps.flatMap((step, at): Step | [] => {
    const { kind, name, type, node } = step;
    if (name === 'this' || name === 'bound_this') return phrase(step, `this (${type})`);
    if (name === '_onTimeout' || name === 'listener') return phrase(step, nameOf(node) || 'callback');
    if (type === 'Generator' && name === 'extension')
      return phrase(step, `await in ${naming.typeOf(graph.follow(node, /^function$/))}`);
    if (isReaction(at + 1) && (kind === 'variable' || kind === 'property'))
      return { ...step, name: `${name} (pending promise)` };
    if (type === 'Promise' && isReaction(at - 1)) return phrase(step, 'promise that waits for it');
    if (!isReaction(at)) return step;
    // V8's own reactions resume an async function or settle another promise, which the next step names.
    if (['Generator', 'Promise'].includes(steps[at + 1]?.type)) return [];
    return phrase(step, nameOf(node) ? `then(${nameOf(node)})` : 'then callback');
  });
}

/** `timers` is how many of them the holder has. */
export const inPlainWords = (heap: HeldHeap, steps: readonly Step[], timers: number): Step[] =>
  withFunctions(heap, withoutIdioms(fromTimers(foldLists(steps), timers)));
