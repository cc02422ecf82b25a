/** Chooses the blocks that a collection tries to empty. */
import { type Block, totalOf } from './block';

/**
 * Those that had most holes at the last sweep, as far as their marked lines fit into the headroom and into the holes
 * that the others still have.
 */
export function mostFragmented(blocks: readonly Block[], headroomBytes: number): Block[] {
  const ranked = blocks
    .filter((block) => block.holeCount > 0)
    .sort((a, b) => b.holeCount - a.holeCount || a.markedLineBytes - b.markedLineBytes);
  let roomBytes = ranked.reduce((total, block) => total + totalOf(block.holes), headroomBytes);
  const firstTooMany = ranked.findIndex((block) => (roomBytes -= totalOf(block.holes) + block.markedLineBytes) < 0);
  return firstTooMany < 0 ? ranked : ranked.slice(0, firstTooMany);
}
