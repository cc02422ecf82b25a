/**
 * The module `gclens/collector`: what a user's collector is written against, and `immix` too.
 * Invariant: it exports exactly what samples/collectors/gclens-collector.d.ts declares. `api.ts` holds it to that.
 */
export { KB, MB } from '../../run/units';
export { IntStack } from '../heap/int-stack';
export {
  blockBytesOf,
  CELL_BYTES,
  CELL_SHIFT,
  firstSlotWord,
  HEAP_START,
  NULL,
  SERIAL_WORD,
  siteOf,
  SIZE_WORD,
  SLOT_COUNT_WORD,
  slotCountOf,
  WORD_SHIFT,
} from '../heap/layout';
export { copyWork, PRICE, scanWork, sweepWork } from '../heap/work';
export { CopySpace, moveObject, survivorOf } from '../spaces/copy-space';
export { BLACK, FirstFitSpace, GRAY, WHITE } from '../spaces/first-fit-space';
export { HugeBlocks } from '../spaces/huge-blocks';
export { ChunkSpace } from './chunk-space';
export { visitSlots } from './visit-slots';

/** Only there to infer the types of the options. */
export const collector = <Definition>(definition: Definition): Definition => definition;
