/** What is wrong with a run, and what to do about it. */
import type { OptionValues } from './options';

export type FindingKind =
  | 'rescanned-object'
  | 'pinned-arenas'
  | 'sweep-dominates'
  | 'premature-promotion'
  | 'cyclic-garbage'
  | 'growing-live-set';

/** A change that is likely to cure a finding. */
export interface Remedy {
  /** Completes "Re-run with ...": `card marking`. */
  readonly label: string;
  /** Another collector, at its defaults; absent to keep this one and its options. */
  readonly collector?: string;
  readonly options: OptionValues;
}

export interface Finding {
  readonly kind: FindingKind;
  readonly site: number | null;
  readonly file: string | null;
  readonly line: number | null;
  /** One or two plain sentences. */
  readonly message: string;
  /** The figures that it rests on. */
  readonly evidence: readonly { readonly label: string; readonly value: string }[];
  readonly remedy?: Remedy;
}
