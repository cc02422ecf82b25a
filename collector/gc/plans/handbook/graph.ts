/** The two ways in which the Handbook's collectors fill a work list. A list holds one entry for each reference. */
import type { CollectorContext } from '../../heap/collector';
import type { IntStack } from '../../heap/int-stack';
import { firstSlotWord, HEAP_START, type Ref, siteOf, slotCountOf } from '../../heap/layout';
import type { RootVisitor } from '../../heap/roots';

/** Adds what the object refers to in the collected heap. Returns the work, one unit a slot, and charges it to the site. */
export function addTargets({ memory, sites }: CollectorContext, ref: Ref, list: IntStack): number {
  const { words } = memory;
  const slotCount = slotCountOf(words, ref);
  const first = firstSlotWord(ref);
  for (let slot = first; slot < first + slotCount; slot++) {
    const target = words[slot];
    if (target >= HEAP_START) list.push(target);
  }
  if (slotCount > 0) sites.charge(siteOf(words, ref), slotCount);
  return slotCount;
}

/** A visitor that adds each root. */
export function addingTo(list: IntStack): RootVisitor {
  return (ref) => {
    list.push(ref);
    return ref;
  };
}
