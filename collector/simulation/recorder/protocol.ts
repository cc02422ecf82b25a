/**
 * What a recorded process and `gclens record` agree on. Each process leaves two files in a scratch folder: a binary log
 * of events, and a catalogue of sites and warnings. Invariant: any prefix of the log makes a valid trace.
 */
import path from 'node:path';
import type { SourceFrame } from '../../run/stacks';

/** Holds the `Settings` as JSON. A tool passes it on. The user's own script removes it, so its children are not recorded. */
export const SETTINGS_VARIABLE = 'GCLENS_RECORDER';

export interface Settings {
  readonly scratch: string;
  /** As the user had it. */
  readonly nodeOptions?: string;
  /** Names of packages, or globs of paths. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** What the globs are relative to. */
  readonly folder: string;
}

export interface ProcessFiles {
  readonly logFile: string;
  readonly catalogueFile: string;
}

/** Each process takes the first place that is free, from 0. */
export function filesAt(scratch: string, place: number): ProcessFiles {
  const [logFile, catalogueFile] = ['events', 'catalogue'].map((name) => path.join(scratch, `${name}${place || ''}`));
  return { logFile, catalogueFile };
}

/** One line of JSON in the catalogue, written before the file's code runs. */
export type CatalogueEntry =
  | { readonly sites: readonly (readonly [site: number, frame: SourceFrame])[] }
  | { readonly warning: string; readonly file: string; readonly line?: number }
  /** At exit: what V8 itself allocated, the recorder's own objects included. */
  | { readonly v8Bytes: number };

/**
 * An event is a few 32-bit words. The first has the operation in its low bits, and a site above them. The commonest,
 * the use of an object, is one word: its id, negated.
 */
export const MAX_EVENT_WORDS = 4;
export const OPERATION_BITS = 3;
export const OPERATION_MASK = (1 << OPERATION_BITS) - 1;

/** Object, bytes, slots. Objects count from 1, in the order of their allocation. */
export const ALLOCATE = 0;
/** The same, for an object that Node keeps for ever. */
export const PREBUILT = 1;
/** Object, slot, value. A use of both. */
export const STORE = 2;
/** Value, variable: a module-level variable has changed. */
export const ROOT = 3;
/** Object: it has had one more field from the start, which its constructor has just filled. */
export const WIDEN = 4;
/** Object: it was first met in its constructor, and belongs to the site of this `new`. */
export const CLAIM = 5;
/** No object: the process is exiting in good order. */
export const EXIT = 6;

export const eventWords = (operation: number): number => (operation < WIDEN ? MAX_EVENT_WORDS : 2);

/** The global through which instrumented code calls the `Probes`. */
export const PROBES = '__gclens';

/** Instrumenting only inserts text, between these, so a function's own source can be had back. */
export const INSERTION_START = ' /*\u27e6*/';
export const INSERTION_END = ' /*\u27e7*/';
