/** The failures that are the user's to fix. Anything else that is thrown is a fault in GC Lens. */

export interface SourceLocation {
  readonly file: string;
  /** From 1. Absent when the whole file is at fault. */
  readonly line?: number;
}

/** Bad input or a failed check. The message gives the cause; the location is kept apart so that views can link it. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly location?: SourceLocation,
  ) {
    super(message);
  }
}

/** A request that makes no sense whatever the input holds: an unknown collector, option or argument. */
export class UsageError extends Error {}

/** The heap cannot grow any further, even after a full collection. */
export class OutOfMemoryError extends InputError {}

/** The verifier found the heap broken. */
export class VerificationError extends InputError {}
