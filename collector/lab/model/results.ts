/** What comparisons, experiments and tuning give. All of it is JSON data whose size does not follow a run's length. */
import type { Axis } from '../../analysis/queries/axis';
import type { Finding } from '../../run/finding';
import type { OptionValues } from '../../run/options';
import type { RunRequest } from '../../run/request';
import type { Problem, Run } from '../../run/run';
import type { SourceFrame } from '../../run/stacks';
import type { Figures, Metric } from './metrics';
import type { StackComparison } from './stacks';

export interface Curve {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

export interface Curves {
  /** The end of the run. Every curve starts at zero, also that of a log which begins days into its process. */
  readonly end: number;
  /** The longest pause of each stretch. */
  readonly pauses: { readonly ms?: Curve; readonly work?: Curve; readonly cycles?: Curve };
  readonly memory: { readonly reserved?: Curve; readonly allocated?: Curve; readonly live?: Curve };
}

export interface ComparedRun {
  readonly label: string;
  /** What gives the run again; for a log or a saved run, its file. */
  readonly request: RunRequest;
  /** `gcbench on quad, cardMarking=true`. */
  readonly description: string;
  readonly status: Run['status'];
  readonly errors: readonly Problem[];
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
  readonly verdict: string;
  readonly findings: readonly Pick<Finding, 'file' | 'line' | 'message'>[];
  readonly figures: Figures;
  readonly curves: Partial<Record<Axis, Curves>>;
  readonly mmu: Curve;
}

export const SITE_METRICS = [
  { key: 'work', label: 'Collector work', unit: 'work' },
  { key: 'bytes', label: 'Bytes allocated', unit: 'bytes' },
  { key: 'count', label: 'Objects allocated', unit: 'count' },
  { key: 'liveBytes', label: 'Live at the end', unit: 'bytes' },
  { key: 'promotedBytes', label: 'Promoted', unit: 'bytes' },
  { key: 'pinnedBytes', label: 'Pinned', unit: 'bytes' },
] as const satisfies readonly Metric[];

export interface ComparedSite extends SourceFrame {
  /** By run, under the keys of `SITE_METRICS`. Empty for a run that knows no sites. */
  readonly figures: readonly Figures[];
}

export interface Comparison {
  readonly kind: 'comparison';
  readonly title: string;
  readonly runs: readonly ComparedRun[];
  /** Indexes `runs`. */
  readonly baseline: number;
  readonly metrics: readonly Metric[];
  /** Those that differ most between the runs, or for one run the largest. */
  readonly sites: readonly ComparedSite[];
  readonly siteCount: number;
  readonly stacks?: StackComparison;
  readonly warnings: readonly string[];
}

/** Something that is varied: `input`, `collector`, `heap`, the name of an option, or `args.NAME`. */
export interface Factor {
  readonly name: string;
  /** `position` places a level on an axis, where all of them are numbers of one unit. */
  readonly levels: readonly { readonly label: string; readonly position?: number }[];
}

/** The label of a level, by factor. An option that a collector lacks is absent. */
export type Levels = Readonly<Record<string, string | undefined>>;

/** Over the repeats. */
export interface Spread {
  readonly median: number;
  readonly min: number;
  readonly max: number;
}

export interface ExperimentPoint {
  readonly at: Levels;
  readonly request: RunRequest;
  readonly status: 'complete' | 'failed' | 'not run';
  readonly errors: readonly Problem[];
  readonly warnings: readonly string[];
  /** How many runs the figures are taken over. */
  readonly repeats: number;
  readonly figures: Readonly<Record<string, Spread | undefined>>;
}

export interface ExperimentResult {
  readonly kind: 'experiment';
  readonly title: string;
  readonly description: string;
  readonly factors: readonly Factor[];
  readonly baseline?: Levels;
  readonly metrics: readonly Metric[];
  /** The keys of the metrics that the experiment asks for. */
  readonly shown: readonly string[];
  /** The live heap of each input, where a heap size is a multiple of it. */
  readonly liveHeaps: readonly { readonly label: string; readonly bytes: number }[];
  readonly points: readonly ExperimentPoint[];
  readonly warnings: readonly string[];
}

export interface Goal {
  readonly pause?: { readonly max: number; readonly unit: 'ms' | 'work' };
  readonly maxReservedBytes?: number;
}

export const SCORES = ['pause', 'reservedBytes', 'cost'] as const;
export type Score = Readonly<Record<(typeof SCORES)[number], number>>;

export interface Trial {
  readonly request: RunRequest;
  /** The options that differ from those at the start, as text. */
  readonly changes: OptionValues;
  /** Absent if it failed. */
  readonly score?: Score;
  readonly errors: readonly Problem[];
  readonly meetsGoal: boolean;
  /** No other trial is as good in all three scores and better in one, and no earlier one is its equal. */
  readonly onFront: boolean;
}

export interface Tuning {
  readonly kind: 'tuning';
  readonly title: string;
  readonly goal: Goal;
  /** What each score is. */
  readonly metrics: Readonly<Record<keyof Score, Metric>>;
  /** In the order tried; the first has the settings at the start. */
  readonly trials: readonly Trial[];
  /** Indexes `trials`: the cheapest that meets the goal, or else the nearest to it. Absent if all failed. */
  readonly best?: number;
  /** How many settings there are to try. */
  readonly settingCount: number;
}

export type LabResult = Comparison | ExperimentResult | Tuning;
