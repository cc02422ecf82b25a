/** What is wrong with a run, and what to do about it. */
import type { Span } from './columns/search';
import type { OptionValues } from './options';

/** Every kind of finding, with the title that it has unless its rule knows a closer one. */
export const FINDING_TITLES = {
  'heap-exhausted': 'The heap is full',
  'growing-live-set': 'Memory leak',
  'never-freed': 'Memory never freed',
  'allocation-stalls': 'Allocation stalls',
  'slow-safepoints': 'Slow safepoints',
  'evacuation-failure': 'The collector falls behind',
  'explicit-collections': 'Explicit collections',
  'humongous-allocations': 'Humongous allocations',
  'metaspace-pressure': 'Metaspace pressure',
  'premature-promotion': 'Premature promotion',
  'allocation-churn': 'Allocation churn',
  'gc-overhead': 'Too much time in collection',
  'cpu-starvation': 'The collector is starved of CPU',
  'rescanned-object': 'A large object is rescanned',
  'pinned-arenas': 'Pinned arenas',
  'cyclic-garbage': 'Cyclic garbage',
  'sweep-dominates': 'Sweeping dominates',
} as const;

export type FindingKind = keyof typeof FINDING_TITLES;
export const FINDING_KINDS = Object.keys(FINDING_TITLES) as FindingKind[];

/** Worst first. `critical`: the program died, or lost a large part of its time. `info`: it costs little so far. */
export const SEVERITIES = ['critical', 'warning', 'info'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** An embedded collector's time is counted in work, which is the same on every run. */
export const COST_UNITS = ['ms', 'bytes', 'work'] as const;

export interface Cost {
  readonly amount: number;
  readonly unit: (typeof COST_UNITS)[number];
  /** Of the run's time, its memory or its collector's work, from 0 to 1. Findings are ranked by it. */
  readonly share: number;
}

/** A change to an embedded collector that is likely to cure a finding. A re-run tells whether it did. */
export interface Remedy {
  /** Completes "Re-run with ...": `card marking`. */
  readonly label: string;
  /** Another collector, at its defaults; absent to keep this one and its options. */
  readonly collector?: string;
  readonly options: OptionValues;
}

export interface Advice {
  /** What to do, in a sentence or two. */
  readonly text: string;
  /** To copy as they are: options of the runtime, or `NAME=value` for its environment. */
  readonly flags: readonly string[];
}

/** A kind, or a form of one that has another cure. */
export type AdviceTopic =
  | FindingKind
  | 'time-to-safepoint'
  | 'kernel-time'
  | 'class-leak'
  | 'off-heap-leak'
  | 'thread-limit'
  | 'native-limit'
  | 'length-limit'
  | 'large-allocation';
export type AdviceTable = Partial<Record<AdviceTopic, Advice>>;

export interface Finding {
  readonly kind: FindingKind;
  /** A few words, without a full stop. */
  readonly title: string;
  readonly severity: Severity;
  readonly site: number | null;
  readonly file: string | null;
  readonly line: number | null;
  /** One or two plain sentences. The first states the problem and its cost, and can stand alone. */
  readonly message: string;
  /** The figures that it rests on. */
  readonly evidence: readonly { readonly label: string; readonly value: string }[];
  readonly cost?: Cost;
  /** Where it shows best, in milliseconds of the run. */
  readonly span?: Span;
  /** The line of a log that shows it best. `logFile` is 0 or absent for the input, then counts its companions. */
  readonly logLine?: number;
  readonly logFile?: number;
  /** Indexes the Run's `retention`: what holds the objects. */
  readonly retention?: number;
  readonly advice?: Advice;
  /** The program was recorded on another runtime or allocator, which need not have this problem. */
  readonly embeddedOnly?: true;
  readonly remedy?: Remedy;
}

export const advise = (text: string, ...flags: string[]): Advice => ({ text, flags });
