/** The quad-colour collector: its parts put together, the two fast paths, and the allocator's slow path. */
import type { SideTable } from '../../../run/inspection';
import type { Collector, CollectorContext, Counter, Space } from '../../heap/collector';
import { HEAP_START, NULL, type Ref, type SiteId } from '../../heap/layout';
import { ArenaSpace } from '../../spaces/arenas/arena-space';
import type { Pool } from '../../spaces/arenas/pool';
import { HugeBlocks } from '../../spaces/huge-blocks';
import { Barrier } from './barrier';
import { Colors } from './colors';
import { countersOf } from './counters';
import { Cycle, type QuadParts, UNBOUNDED } from './cycle';
import { Generations } from './generations';
import { checkInvariants } from './invariants';
import { Marker } from './marker';
import type { QuadOptions } from './options';
import { RootScanner } from './root-scanner';
import { FixedSchedule, Pacer, type Schedule } from './schedule';
import { windowBytesFor } from './sizing';

function assemble(context: CollectorContext, options: QuadOptions): QuadParts {
  const { memory, roots } = context;
  const arenas = new ArenaSpace(memory, { ...options, windowBytes: windowBytesFor(options) });
  const huge = new HugeBlocks(memory);
  const colors = new Colors(memory.bytes, arenas, huge, options.tricolor);
  const marker = new Marker(context, arenas, huge, colors, options);
  const rootScanner = new RootScanner(roots, memory.words, marker, options.sliceRoots);
  const barrier = new Barrier(context, colors, marker, rootScanner, options);
  const generations = new Generations(options);
  return { context, options, arenas, huge, colors, marker, rootScanner, barrier, generations };
}

export class QuadCollector implements Collector {
  readonly parts: QuadParts;
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  private readonly cycle: Cycle;
  private readonly schedule: Schedule;
  private readonly arenas: ArenaSpace;
  private readonly colors: Colors;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;

  constructor(context: CollectorContext, options: QuadOptions) {
    const parts = (this.parts = assemble(context, options));
    this.arenas = parts.arenas;
    this.colors = parts.colors;
    this.words = context.memory.words;
    this.bytes = context.memory.bytes;
    this.spaces = [parts.arenas, parts.huge];
    this.counters = countersOf(parts);
    this.cycle = new Cycle(parts);
    this.schedule = options.pacer
      ? new Pacer(this.cycle, parts.generations, options, context.memory.limitBytes)
      : new FixedSchedule(this.cycle, options);
  }

  /** Objects are born light gray, so the stores that initialise them stay on the fast path. */
  get birthByte(): number {
    return this.colors.grayByte;
  }

  allocate(blockBytes: number, slotCount: number): Ref {
    return this.arenas.bump(blockBytes, slotCount) || this.allocateSlowly(blockBytes, slotCount);
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    this.words[slotWord] = value;
    if (this.bytes[object] !== this.colors.grayByte) this.parts.barrier.slowPath(object, slotWord, site);
  }

  collect(): void {
    this.cycle.collectAll();
  }

  rootWritten(index: number, _previous: Ref, value: Ref): void {
    this.parts.rootScanner.tableWritten(index, value);
  }

  holds(ref: Ref): boolean {
    return this.arenas.holds(ref) || this.parts.huge.holds(ref);
  }

  colorOf(ref: Ref): string {
    if (ref < HEAP_START) return 'prebuilt';
    return this.holds(ref) ? this.colors.nameOf(ref) : 'dead, unswept';
  }

  checkInvariants(): void {
    checkInvariants(this.parts);
  }

  sideTables(): SideTable[] {
    const { marker, barrier, options } = this.parts;
    const tables = [{ name: 'gray stack', entries: [...marker.gray.entries(), ...marker.grayHuge.view()] }];
    if (options.storeBuffer) tables.push({ name: 'store buffer', entries: [...barrier.buffer.view()] });
    return tables;
  }

  private allocateSlowly(blockBytes: number, slotCount: number): Ref {
    const { options, context } = this.parts;
    const ref =
      blockBytes > options.hugeThreshold
        ? this.allocateHuge(blockBytes)
        : this.allocateInArena(this.arenas.poolFor(blockBytes, slotCount), blockBytes);
    if (ref === NULL) throw context.memory.exhausted(blockBytes);
    return ref;
  }

  private allocateInArena(pool: Pool, blockBytes: number): Ref {
    const { arenas, cycle } = this;
    pool.region.settle();
    this.schedule.poll();
    let ref = pool.allocate(blockBytes, arenas.prefersBump, false);
    if (ref === NULL && pool.canRefill) {
      cycle.refill(pool, blockBytes, this.parts.options.stepWork);
      ref = pool.allocate(blockBytes, arenas.prefersBump, true);
    }
    return ref || pool.grow(blockBytes) || this.allocateAtLimit(pool, blockBytes);
  }

  private allocateAtLimit(pool: Pool, blockBytes: number): Ref {
    const { cycle } = this;
    const search = (): Ref => {
      for (;;) {
        const ref = pool.allocate(blockBytes, this.arenas.prefersBump, true);
        if (ref !== NULL || !pool.canRefill) return ref || pool.scavenge(blockBytes) || pool.grow(blockBytes);
        cycle.refill(pool, blockBytes, UNBOUNDED);
      }
    };
    const ref = search();
    if (ref !== NULL) return ref;
    cycle.collectAll();
    return search();
  }

  private allocateHuge(blockBytes: number): Ref {
    const { huge } = this.parts;
    this.cycle.hugeBytes += blockBytes;
    this.schedule.poll();
    const makeRoom = (): Ref => {
      this.arenas.supply.releaseEmpty();
      return huge.allocate(blockBytes);
    };
    const ref = huge.allocate(blockBytes) || makeRoom();
    if (ref !== NULL) return ref;
    this.cycle.collectAll();
    return makeRoom();
  }
}
