/** `test/value=?` and `test/location=?`: the verdict, and the report in the words of plai's harness. */
import type { Ref } from '../../gc/heap/layout';
import type { MutatorHost } from '../mutator';
import { isEqual } from './data/equality';
import { toInexact } from './data/numbers';
import { excerpt, show } from './data/printer';
import { Tag, type Values } from './data/values';
import type { TestSettings } from './primitives/call';
import type { Test } from './syntax/core';
import type { Position } from './syntax/datum';

/** How close two numbers must be when either is inexact. */
const INEXACT_TOLERANCE = 0.01;

export class TestHarness implements TestSettings {
  haltOnErrors = false;
  printOnlyErrors = false;
  /** A test has failed under `halt-on-errors`. */
  halted = false;

  constructor(
    private readonly values: Values,
    private readonly host: MutatorHost,
  ) {}

  judge({ compares, source }: Test, at: Position, actual: Ref, expected: Ref): void {
    const { values } = this;
    if (compares === 'value' ? this.agree(actual, expected) : actual === expected) {
      if (this.printOnlyErrors) return;
      const shown = (ref: Ref): string => (compares === 'value' ? show(values, ref, 'print') : String(ref));
      this.host.print(
        `good ${source} at line ${at.line}\n  expected: ${shown(expected)}\n  given: ${shown(actual)}\n\n`,
      );
      return;
    }
    const [given, wanted] = [excerpt(values, actual), excerpt(values, expected)];
    const fault = compares === 'value' ? `expected ${wanted}` : `which is not at the location of ${wanted}`;
    this.fail(at, `${source} gave ${given}, ${fault}`);
  }

  raised({ source }: Test, at: Position, message: string): void {
    this.fail(at, `${source} raised an error: ${message}`);
  }

  private agree(actual: Ref, expected: Ref): boolean {
    const { values } = this;
    if (isEqual(values, actual, expected)) return true;
    const both = [actual, expected];
    if (!both.every((ref) => values.isNumber(ref)) || !both.some((ref) => values.tag(ref) === Tag.Flonum)) return false;
    return Math.abs(toInexact(values.number(actual)) - toInexact(values.number(expected))) < INEXACT_TOLERANCE;
  }

  private fail({ file, line }: Position, cause: string): void {
    this.host.fail({ message: `Test failed: ${cause}`, file, line });
    this.halted = this.haltOnErrors;
  }
}
