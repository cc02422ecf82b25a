/** What the compiler gives, and the two helpers that its code calls. */

/** `AT(site, value)` notes the site and gives the value. It wraps the last argument, which is evaluated last. */
export const AT = '__gclensAt';
/** `THROWING(line, value)` notes the line and gives the value, since a thrown string carries no stack. */
export const THROWING = '__gclensThrowing';

export interface Compiled {
  /** The body of a CommonJS module, with every line where it was. */
  readonly code: string;
  /** In the order of their numbers. */
  readonly sites: readonly { readonly line: number; readonly function: string | null }[];
}

/** A built-in workload as the build compiled it, for a heap that has no sites yet. */
export interface Precompiled extends Compiled {
  readonly source: string;
  readonly firstSite: number;
}
