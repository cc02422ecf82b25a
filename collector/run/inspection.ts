/** Questions about the exact heap at one point of a run, which a re-run to that point answers. */
import type { ArenaSnapshot } from './memory';

/** Just after a pause, counted from 0; just after an allocation, counted from 1; or the end, before the final collection. */
export type HeapPoint = { readonly pause: number } | { readonly allocation: number } | { readonly end: true };

export interface ObjectInfo {
  readonly address: number;
  readonly serial: number;
  readonly site: number;
  readonly sizeBytes: number;
  readonly blockBytes: number;
  readonly slotCount: number;
  readonly color: string;
  /** The value in the mutator's own words, where it has any: `pair`, `42`. */
  readonly label?: string;
}

/** Why an object is alive: a shortest path to it. */
export interface RootPath {
  readonly root: 'shadow stack' | 'root table' | 'prebuilt object';
  /** From the rooted object to the one asked about. `slot` leads on to the next, and is -1 on the last. */
  readonly steps: readonly (ObjectInfo & { readonly slot: number })[];
  /** Steps left out of the middle of a very long path. */
  readonly omitted: number;
}

export interface HeapWord {
  readonly role: 'tag' | 'size' | 'slots' | 'serial' | 'forward' | 'reference' | 'data' | 'free' | 'metadata';
  readonly value: number;
  /** What to print in the grid. */
  readonly text: string;
  /** Indexes the arena's `objects`; -1 outside any object. */
  readonly object: number;
}

/** A side table worth showing beside the heap, such as a tracing stack or a remembered set. */
export interface SideTable {
  readonly name: string;
  readonly entries: readonly number[];
}

/** A small heap, word by word. */
export interface WordView {
  readonly arenas: readonly {
    readonly space: string;
    readonly address: number;
    readonly objects: readonly ObjectInfo[];
    /** From the arena's address. A free tail is left off, and counted. */
    readonly words: readonly HeapWord[];
    readonly omittedWords: number;
  }[];
  /** The roots, then the collector's own tables. */
  readonly tables: readonly SideTable[];
  /** True if the heap was too large to show whole. */
  readonly truncated: boolean;
}

export interface Inspections {
  /** Every arena, with the cells of the one asked for. */
  arenas: {
    question: { readonly cellsOf?: number };
    answer: { readonly spaceNames: readonly string[]; readonly snapshot: ArenaSnapshot };
  };
  /** The object that covers an address, and what would be freed with it. Garbage has no `path` or `retainedBytes`. */
  object: {
    question: { readonly address: number };
    answer: {
      readonly object: ObjectInfo;
      readonly path: RootPath | null;
      readonly retainedBytes: number | null;
    } | null;
  };
  words: { question: object; answer: WordView };
}

export type InspectionKind = keyof Inspections;
export type Inspection<Kind extends InspectionKind = InspectionKind> = {
  [K in Kind]: { readonly kind: K } & Inspections[K]['question'];
}[Kind];

export interface InspectionResult<Kind extends InspectionKind = InspectionKind> {
  readonly answer: Inspections[Kind]['answer'];
  /** Where the run stands: allocations made, pauses ended, and the site of the latest allocation. */
  readonly at: { readonly allocations: number; readonly pauses: number; readonly site: number };
}
