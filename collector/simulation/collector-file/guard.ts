/** Stands between the heap and a user's collector, so that whatever it throws is reported at the user's line. */
import type { Collector, Counter, Space } from 'gclens/collector';
import { HEAP_START, type Ref } from '../../gc/heap/layout';

/** Gives the error to throw instead. */
export type Blame = (thrown: unknown) => unknown;

export function guarded<Args extends unknown[], Result>(
  blame: Blame,
  task: (...args: Args) => Result,
): (...args: Args) => Result {
  return (...args) => {
    try {
      return task(...args);
    } catch (thrown) {
      throw blame(thrown);
    }
  };
}

/** Those of these methods that the object has, guarded. */
function guardedMethods<Owner, Name extends keyof Owner>(blame: Blame, owner: Owner, names: Name[]): Pick<Owner, Name> {
  const entries = names.flatMap((name) => {
    const method = owner[name];
    return typeof method === 'function' ? [[name, guarded(blame, method.bind(owner))]] : [];
  });
  return Object.fromEntries(entries);
}

export function guardCollector(blame: Blame, own: Collector): Collector {
  const spaces = own.spaces.map((space): Space => ({
    name: space.name,
    lineBytes: space.lineBytes,
    ...guardedMethods(blame, space, ['reservedBytes', 'allocatedBytes', 'liveBytes', 'forEachArena', 'forEachObject']),
  }));
  const counters = own.counters?.map((each): Counter => ({ ...each, ...guardedMethods(blame, each, ['read']) }));
  return Object.assign(own.store ? new BarrierGuard(blame, own, spaces) : new Guard(blame, own, spaces), {
    counters,
    ...guardedMethods(blame, own, ['rootWritten', 'stackWritten', 'weakRead', 'colorOf', 'sideTables']),
    ...guardedMethods(blame, own, ['checkInvariants']),
  });
}

/** The hot paths are written out, so that each has call sites of its own and is inlined. */
class Guard implements Collector {
  constructor(
    protected readonly blame: Blame,
    protected readonly own: Collector,
    readonly spaces: readonly Space[],
  ) {}

  get birthByte(): number | undefined {
    return this.own.birthByte;
  }

  allocate(blockBytes: number, slotCount: number): Ref {
    try {
      const ref = this.own.allocate(blockBytes, slotCount);
      if (ref >= HEAP_START) return ref;
      throw noBlock(ref);
    } catch (thrown) {
      throw this.blame(thrown);
    }
  }

  collect(): void {
    guarded(this.blame, () => this.own.collect())();
  }
}

class BarrierGuard extends Guard {
  store(object: Ref, slotWord: number, value: Ref, site: number): void {
    try {
      this.own.store?.(object, slotWord, value, site);
    } catch (thrown) {
      throw this.blame(thrown);
    }
  }
}

const noBlock = (ref: unknown): string =>
  `allocate returned ${String(ref)}, which is not the address of a block. With no room, throw memory.exhausted(blockBytes).`;
