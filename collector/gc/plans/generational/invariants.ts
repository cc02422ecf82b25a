/** What must hold of a generational heap between pauses, checked by plain walks. */
import { VerificationError } from '../../../run/errors';
import type { CollectorContext } from '../../heap/collector';
import { HEAP_START, type Ref } from '../../heap/layout';
import { BLACK, GRAY, WHITE } from '../../spaces/first-fit-space';
import { forEachObjectIn, forEachSlotIn } from '../../spaces/walk';
import type { IndirectionTable } from './indirection-table';
import type { OldGeneration } from './old-generation';
import type { YoungGeneration } from './young-generation';

function fail(message: string): never {
  throw new VerificationError(message);
}

export function checkGenerations(
  { memory: { words, bytes }, roots }: CollectorContext,
  young: YoungGeneration,
  old: OldGeneration,
  table: IndirectionTable,
): void {
  const isWhite = (ref: Ref): boolean => ref >= HEAP_START && bytes[ref] === WHITE;
  old.space.checkFreeList();

  const listed = new Set(table.slotWords.view());
  forEachSlotIn(old.space, words, (object, slotWord) => {
    const ref = words[slotWord];
    if (young.space.contains(ref) && !listed.has(slotWord)) {
      fail(`The old object at ${object} refers to the young one at ${ref}, but is not in the indirection table.`);
    }
    if (old.isMarking && bytes[object] === BLACK && isWhite(ref)) {
      fail(`The black object at ${object} refers to a white one at ${ref}.`);
    }
  });
  for (const object of table.objects.view()) {
    if (!old.space.holds(object)) fail(`The indirection table lists the freed object at ${object}.`);
  }

  const stacked = old.marker.stack.view();
  let grayCount = 0;
  forEachObjectIn(old.space, (object) => (grayCount += bytes[object] === GRAY ? 1 : 0));
  if (grayCount !== stacked.length || stacked.some((object) => bytes[object] !== GRAY)) {
    fail(`The ${stacked.length} objects on the tracing stack are not the ${grayCount} gray ones.`);
  }

  roots.table.entries.view().forEach((ref, index) => {
    if (young.space.contains(ref) && !young.roots.has(index)) {
      fail(`Root ${index} refers to the young object at ${ref}, but is not remembered.`);
    }
    if (index < old.marker.scannedRoots && isWhite(ref)) fail(`Root ${index} was scanned, but ${ref} is white.`);
  });
}
