/** What every collector must do, whatever its algorithm. "Check Collector" runs it, and so do the project's tests. */
import { InputError } from '../../run/errors';
import { toProblem } from '../../run/failures';
import type { HeapPoint } from '../../run/inspection';
import type { OptionValues } from '../../run/options';
import type { Problem } from '../../run/run';
import { KB } from '../../run/units';
import { choicesOf, HEAP_OPTIONS, type Plan } from '../heap/plan';
import { MirroredHeap, type Setup, SITE_FILE, sizingOf } from './mirrored-heap';
import type { Operation } from './operation';
import { Interpreter, mixedProgram, type Program, randomProgram } from './program';
import { replay } from './replay';
import type { Trial } from './replayer';
import { GRAPH_SCENARIOS, type Scenario, SIZE_SCENARIOS } from './scenarios';
import { shrink } from './shrink';
import { runWatched, StallError } from './watchdog';

const RANDOM_STEPS = 3000;
/** While shrinking, a try that takes this long is given up. */
const SHRINKING_STALL_MS = 1000;

/** A failed check, as plain data. */
export interface Counterexample extends Problem {
  /** Absent where no one program shows the fault. */
  readonly program?: {
    /** The body of a workload. */
    readonly code: readonly string[];
    readonly operationCount: number;
    /** What to run it with. */
    readonly options: OptionValues;
    readonly heapBytes: number;
    /** Where to look at the heap. Absent if the program allocates nothing, or never ends. */
    readonly point?: HeapPoint;
  };
}

export interface Check {
  /** Completes "It ...". */
  readonly title: string;
  /** Gives nothing if the collector passes. */
  run(): Counterexample | undefined;
}

/** Runs a program and a last full collection, and gives the graph that is left. Throws at the first fault. */
export function runProgram(mirror: MirroredHeap, program: Program): string[] {
  let interpreter: Interpreter | undefined;
  let graph: string[] = [];
  try {
    runWatched(program.steps + 1, (step) => {
      interpreter ??= new Interpreter(mirror, program);
      if (step < program.steps) return interpreter.step();
      mirror.verifier.check();
      mirror.collect();
      mirror.verifier.check();
      graph = mirror.readGraph();
    });
    return graph;
  } finally {
    mirror.heap.dispose();
  }
}

function checkOperations(plan: Plan, trial: Trial, operations: readonly Operation[]): Counterexample | undefined {
  const found = replay(plan, trial, operations);
  if (!found) return undefined;
  const fault = shrink(found, (fewer) => replay(plan, trial, fewer, SHRINKING_STALL_MS));
  // The verifier places a fault at the allocation, which here is in no file.
  const { message, file, line } = toProblem(fault.error);
  const program = {
    code: fault.code(),
    operationCount: fault.operations.length,
    ...sizingOf(trial),
    point: fault.error instanceof StallError ? undefined : fault.point,
  };
  return { message, ...(file === SITE_FILE ? {} : { file, line }), program };
}

/** Gives the mirror after the program, or else what went wrong. */
function attempt(plan: Plan, setup: Setup, program: Program): MirroredHeap | Counterexample {
  let mirror: MirroredHeap | undefined;
  try {
    runProgram((mirror = new MirroredHeap(plan, setup)), program);
    return mirror;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return checkOperations(plan, setup, mirror?.operations ?? []) ?? { message: error.message };
  }
}

export function checkPrograms(plan: Plan, setup: Setup, programs: readonly Program[]): Counterexample | undefined {
  for (const program of programs) {
    const outcome = attempt(plan, setup, program);
    if (!(outcome instanceof MirroredHeap)) return outcome;
  }
  return undefined;
}

/** Time travel is a re-run, and the cache clock's run must be the run that it times. */
function checkRepeats(plan: Plan, options: OptionValues): Counterexample | undefined {
  const program = mixedProgram(3, 400, { allocateHuge: 0 });
  const histories = new Set<string>();
  for (const cacheClock of [false, false, true]) {
    const outcome = attempt(plan, { options: { ...options, cacheClock }, heapBytes: 4 * KB }, program);
    if (!(outcome instanceof MirroredHeap)) return outcome;
    const counters = outcome.heap.collector.counters.map((counter) => counter.read());
    histories.add(JSON.stringify([outcome.addresses, outcome.protocol.pauses, counters]));
  }
  if (histories.size === 1) return undefined;
  return {
    message: 'The same program gave other addresses, pauses or counters. Does the collector use time or chance?',
  };
}

function randomCheck(plan: Plan, options: OptionValues, count: number): Check {
  // Without full collections, a cycle or a generation lives long enough for the program to hide objects from it.
  const first = mixedProgram(0, RANDOM_STEPS, { collect: 0 });
  const others = Array.from({ length: count - 1 }, (_, index) => randomProgram(index + 1, RANDOM_STEPS));
  return {
    title: 'agrees with a model of reachability on random programs',
    run: () => checkPrograms(plan, { options }, [first, ...others]),
  };
}

function scenarioCheck(plan: Plan, options: OptionValues, { title, trial, operations }: Scenario): Check {
  return {
    title,
    run: () => checkOperations(plan, { ...trial, options: { ...options, ...trial?.options } }, operations),
  };
}

/** The suite, for a collector with these options. */
export function checksOf(plan: Plan, options: OptionValues = {}, programCount = 8): Check[] {
  return [
    ...[...GRAPH_SCENARIOS, ...SIZE_SCENARIOS].map((scenario) => scenarioCheck(plan, options, scenario)),
    randomCheck(plan, options, programCount),
    { title: 'repeats address for address, also under the cache clock', run: () => checkRepeats(plan, options) },
  ];
}

function checkVariant(plan: Plan, options: OptionValues): Counterexample | undefined {
  const checks = [...GRAPH_SCENARIOS.map((each) => scenarioCheck(plan, options, each)), randomCheck(plan, options, 3)];
  return checks.reduce<Counterexample | undefined>((found, { run }) => found ?? run(), undefined);
}

/** A shorter suite for each other value of the collector's own switches and choices, but for those that are given. */
export function variantChecksOf(plan: Plan, options: OptionValues = {}): Check[] {
  return Object.entries(choicesOf(plan.options))
    .filter(([name]) => !(name in HEAP_OPTIONS || name in options))
    .flatMap(([name, values]) =>
      values.filter((value) => value !== plan.options[name].default).map((value) => ({ name, value })),
    )
    .map(({ name, value }) => ({
      title: `does as well with ${name}=${value}`,
      run: () => checkVariant(plan, { ...options, [name]: value }),
    }));
}
