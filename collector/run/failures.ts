/** Errors as plain data, for a Run and for the way from a worker to its caller. */
import { InputError, UsageError } from './errors';
import type { Problem } from './run';

/** The run was cancelled before it had anything to show. */
export class CancelledError extends Error {
  constructor() {
    super('Cancelled.');
  }
}

/** A fault of GC Lens on another thread, whose message already says so. */
class InternalError extends Error {}

export interface Failure extends Problem {
  readonly kind: 'usage' | 'input' | 'internal';
}

export function toProblem(error: unknown): Problem {
  if (error instanceof InputError) return { message: error.message, ...error.location };
  if (error instanceof UsageError || error instanceof InternalError) return { message: error.message };
  return {
    message: `Internal error in GC Lens: ${error instanceof Error ? (error.stack ?? error.message) : String(error)}`,
  };
}

export function toFailure(error: unknown): Failure {
  return {
    ...toProblem(error),
    kind: error instanceof UsageError ? 'usage' : error instanceof InputError ? 'input' : 'internal',
  };
}

export function fromFailure({ kind, message, file, line }: Failure): Error {
  if (kind === 'input') return new InputError(message, file === undefined ? undefined : { file, line });
  return kind === 'usage' ? new UsageError(message) : new InternalError(message);
}

/** `file:line: message`, as compilers print it. */
export function formatProblem({ file, line, message }: Problem): string {
  return file === undefined ? message : `${file}${line === undefined ? '' : `:${line}`}: ${message}`;
}
