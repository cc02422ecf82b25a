/** Places in a program's source, the call stacks through them, and what each stack allocated. */

export interface SourceFrame {
  readonly file: string | null;
  /** From 1. */
  readonly line: number | null;
  readonly function: string | null;
  /** Set where the runtime names functions, not lines: `line` is then the one on which the function starts. */
  readonly wholeFunction?: true;
}

export interface SiteSource extends SourceFrame {
  /** One whole call stack that leads here, innermost first. The Run's `stacks` has them all. */
  readonly stack?: readonly SourceFrame[];
}

/** In a column of stack nodes: none. Also the parent of an outermost frame. */
export const NO_STACK = -1;

/** `workspace`: its file is in the workspace or the working folder. `library`: the runtime's own, or a dependency. */
export const FRAME_ORIGINS = ['workspace', 'program', 'library'] as const;

export interface Frame extends SourceFrame {
  readonly origin: (typeof FRAME_ORIGINS)[number];
}

/**
 * Stacks share their outer frames, so each is a node that points to its caller's, and a sample holds one integer.
 * A parent comes before its children: one pass backwards sums a tree, and no walk can loop.
 */
export interface StackTable {
  readonly frames: readonly Frame[];
  /** For each node. Indexes `frames`. */
  readonly frame: Int32Array;
  readonly parent: Int32Array;
}

/** What was allocated, in order of time. A row is one sample, or the sum of like ones that lie close together. */
export interface AllocationTable {
  readonly timeMs: Float64Array;
  readonly clockBytes?: Float64Array;
  /** A node of the Run's stacks, or `NO_STACK`. */
  readonly stack: Int32Array;
  /** The site that the stack is blamed on. */
  readonly site: Int32Array;
  readonly bytes: Float64Array;
  readonly count?: Float64Array;
  /** The part of `bytes` that was alive at the end. */
  readonly liveBytes?: Float64Array;
  /** These index their names; -1 is not known. */
  readonly type?: Int32Array;
  readonly typeNames?: readonly string[];
  readonly thread?: Int32Array;
  readonly threadNames?: readonly string[];
}
