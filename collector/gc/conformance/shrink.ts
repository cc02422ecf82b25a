/** Makes a failing program small, by delta debugging (Zeller and Hildebrandt) and by simplifying what is left. */
import { dataOffsetFor } from '../heap/layout';
import { AuditError } from './audit';
import type { Operation } from './operation';
import type { Fault } from './replay';
import { StallError } from './watchdog';

/**
 * Once this many operations have been tried, the smallest failure so far will do. It is no time limit, so that a busy
 * machine shows the same program. Making a heap, and waiting for a stall, count as so many operations.
 */
const BUDGET = 500_000;
const COST = { heap: 100, stall: BUDGET / 20 };

/** What might do instead, simplest first. */
function simpler(operation: Operation): Operation[] {
  if (operation.kind === 'churn') return [{ kind: 'collect' }];
  if (operation.kind === 'store') return [{ kind: 'push', value: operation.value }];
  if (operation.kind !== 'allocate') return [];
  const slotCounts = [0, 1, 2].filter((count) => count < operation.slotCount);
  const smaller = [...slotCounts, operation.slotCount].flatMap((slotCount) =>
    [0, 8].map((dataBytes) => ({ ...operation, slotCount, sizeBytes: dataOffsetFor(slotCount) + dataBytes })),
  );
  return smaller.filter(
    ({ sizeBytes, slotCount }) => slotCount < operation.slotCount || sizeBytes < operation.sizeBytes,
  );
}

/** A fault must not slip into another, unless that is one which the audit can explain and the first was not. */
function mayReplace(before: Error, after: Error): boolean {
  if (before instanceof AuditError) return after instanceof AuditError && after.kind === before.kind;
  return after instanceof AuditError || after.constructor === before.constructor;
}

/** `attempt` replays a list. A stall is not shrunk, nor shrunk to, since each try would take the whole time limit. */
export function shrink(first: Fault, attempt: (operations: readonly Operation[]) => Fault | undefined): Fault {
  if (first.error instanceof StallError) return first;
  let spent = 0;
  let best = first;
  const improve = (operations: readonly Operation[]): boolean => {
    if (spent >= BUDGET) return false;
    const fault = attempt(operations);
    spent += fault?.error instanceof StallError ? COST.stall : COST.heap + operations.length;
    if (!fault || !mayReplace(best.error, fault.error)) return false;
    best = fault;
    return true;
  };
  const removeAll = (): void => {
    for (let size = best.operations.length >> 1; size > 0; size >>= 1) {
      for (let end = best.operations.length; end > 0; end = Math.min(end - size, best.operations.length)) {
        improve(best.operations.toSpliced(Math.max(0, end - size), Math.min(size, end)));
      }
    }
  };

  const reduce = (): void => {
    removeAll();
    for (let index = 0; index < best.operations.length; index++) {
      simpler(best.operations[index]).some((operation) => improve(best.operations.with(index, operation)));
    }
    removeAll();
  };

  for (let before: Fault | undefined; before?.operations.length !== best.operations.length;) {
    before = best;
    improve(best.churned);
    reduce();
    if (best.operations.length <= before.operations.length) continue;
    best = before;
    reduce();
  }
  return best;
}
