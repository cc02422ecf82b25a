/** Holds what the spaces report against the objects that they list, and those against the objects that are reachable. */
import { VerificationError } from '../../run/errors';
import { formatAddress } from '../../run/format';
import type { ArenaUsage, Space } from '../heap/collector';
import { blockBytesOf, type Ref, serialOf } from '../heap/layout';
import { ABSENT, type ObjectTable } from './object-table';

export class SpaceCheck {
  listedCount = 0;
  private reachedCount = 0;

  constructor(
    private readonly words: Int32Array,
    private readonly reached: ObjectTable,
  ) {}

  /** `expectedCount` is how many of the reached objects lie in the collected heap. */
  run(spaces: readonly Space[], expectedCount: number): void {
    for (const space of spaces) this.checkSpace(space);
    if (this.reachedCount !== expectedCount) {
      throw new VerificationError(`The spaces list ${this.reachedCount} of the ${expectedCount} reachable objects.`);
    }
  }

  private checkSpace(space: Space): void {
    let reservedBytes = 0;
    let allocatedBytes = 0;
    space.forEachArena((arena) => {
      this.checkArena(space, arena);
      reservedBytes += arena.sizeBytes;
      allocatedBytes += arena.allocatedBytes;
    });
    if (reservedBytes !== space.reservedBytes() || allocatedBytes !== space.allocatedBytes()) {
      throw new VerificationError(
        `Space "${space.name}" reports ${space.allocatedBytes()} bytes allocated of ${space.reservedBytes()} ` +
          `reserved, but its arenas add up to ${allocatedBytes} of ${reservedBytes}.`,
      );
    }
  }

  private checkArena(space: Space, arena: ArenaUsage): void {
    const fail = (fault: string): never => {
      throw new VerificationError(
        `The arena at address ${formatAddress(arena.address)} of space "${space.name}" ${fault}.`,
      );
    };
    let end = arena.address;
    let listedBytes = 0;
    space.forEachObject(arena.address, (ref, blockBytes) => {
      if (ref < end) fail(`lists a block at ${formatAddress(ref)} that overlaps what comes before it`);
      end = ref + blockBytes;
      listedBytes += blockBytes;
      this.listedCount++;
      if (!this.isReached(ref)) return;
      this.reachedCount++;
      if (blockBytes < blockBytesOf(this.words, ref))
        fail(`lists a block at ${formatAddress(ref)} that is smaller than its object`);
    });
    const { sizeBytes, allocatedBytes, freeBytes, largestFreeBytes } = arena;
    if (end > arena.address + sizeBytes) fail('lists a block that runs past its end');
    if (listedBytes !== allocatedBytes) fail(`reports ${allocatedBytes} bytes allocated, but lists ${listedBytes}`);
    if (allocatedBytes + freeBytes > sizeBytes || largestFreeBytes > freeBytes) {
      fail(`cannot have ${allocatedBytes} bytes allocated and ${freeBytes} free, ${largestFreeBytes} in one piece`);
    }
  }

  private isReached(ref: Ref): boolean {
    const entry = this.reached.find(serialOf(this.words, ref));
    return entry !== ABSENT && this.reached.addresses[entry] === ref;
  }
}
