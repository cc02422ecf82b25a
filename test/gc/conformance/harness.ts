/** The product's conformance suite, as tests of single collectors and options use it. */
import fc from 'fast-check';
import { expect } from 'vitest';
import { serialOf } from '../../../collector/gc/heap/layout';
import type { ObservedHeap } from '../../../collector/gc/heap/observed-heap';
import type { Plan } from '../../../collector/gc/heap/plan';
import { MirroredHeap, type Setup } from '../../../collector/gc/conformance/mirrored-heap';
import { type Program, randomProgram } from '../../../collector/gc/conformance/program';
import * as suite from '../../../collector/gc/conformance/suite';
import { forEachObjectIn } from '../../../collector/gc/spaces/walk';

export type { Setup };

/** The caller disposes of its heap. */
export const mirroredHeap = (plan: Plan, setup?: Setup) => new MirroredHeap(plan, setup);

/** The serial numbers of the blocks that the spaces list, in ascending order. */
export function heldSerials({ collector, words }: Pick<ObservedHeap, 'collector' | 'words'>) {
  const serials: number[] = [];
  for (const space of collector.spaces) forEachObjectIn(space, (ref) => serials.push(serialOf(words, ref)));
  return serials.sort((a, b) => a - b);
}

/** Runs one program and a last full collection. Throws at the first difference from the model. */
export function runProgram(plan: Plan, program: Program, setup?: Setup) {
  const mirror = mirroredHeap(plan, setup);
  const graph = suite.runProgram(mirror, program);
  const { heap, protocol, addresses } = mirror;
  const counters = Object.fromEntries(heap.collector.counters.map((counter) => [counter.key, counter.read()]));
  return { heap, protocol, addresses, counters, graph };
}

export const programs = (maxSteps: number) =>
  fc.noBias(fc.tuple(fc.noShrink(fc.integer()), fc.nat(maxSteps))).map(([seed, steps]) => randomProgram(seed, steps));

/** Checks many programs. Set CONFORMANCE_RUNS or CONFORMANCE_SEED in the environment for a longer or another search. */
export function checkRandomPrograms(
  plan: Plan,
  { runs = 6, maxSteps = 4000, seed = 1, ...setup }: Setup & { runs?: number; maxSteps?: number; seed?: number } = {},
) {
  const sample = fc.sample(programs(maxSteps), {
    seed: Number(process.env.CONFORMANCE_SEED ?? seed),
    numRuns: Number(process.env.CONFORMANCE_RUNS ?? runs),
  });
  expect(suite.checkPrograms(plan, setup, sample)).toBeUndefined();
}
