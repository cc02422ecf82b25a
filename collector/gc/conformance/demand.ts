import { VerificationError } from '../../run/errors';

/** `fault` is a sentence for the collector's author. */
export function demand(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new VerificationError(fault);
}
