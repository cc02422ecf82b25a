/** Places in a program's source. */

export interface SourceFrame {
  readonly file: string | null;
  /** From 1. */
  readonly line: number | null;
  readonly function: string | null;
}

export interface SiteSource extends SourceFrame {
  /** The whole call stack, innermost first, where the input has one. */
  readonly stack?: readonly SourceFrame[];
}
