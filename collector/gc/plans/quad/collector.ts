/** The quad-colour collector: its parts put together, the two fast paths, and the allocator's slow path. */
import type { SideTable } from '../../../run/inspection';
import type { Collector, CollectorContext, Counter, Space } from '../../heap/collector';
import { COLLECTOR_BYTE_MASK, HEAP_START, NULL, type Ref, type SiteId, WORD_SHIFT } from '../../heap/layout';
import { outOfLine } from '../../heap/out-of-line';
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
import { Pacer } from './pacer';
import { RootScanner } from './root-scanner';
import { FixedSchedule, type Schedule } from './schedule';
import { windowBytesFor } from './sizing';

function assemble(context: CollectorContext, options: QuadOptions): QuadParts {
  const { memory, roots } = context;
  const arenas = new ArenaSpace(memory, { ...options, windowBytes: windowBytesFor(options) });
  const huge = new HugeBlocks(memory);
  const colors = new Colors(memory.bytes, arenas, huge, options.tricolor);
  const marker = new Marker(context, arenas, huge, colors, options);
  const rootScanner = new RootScanner(roots, memory.words, marker, options);
  const barrier = new Barrier(context, arenas, colors, marker, rootScanner, options);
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

  constructor(context: CollectorContext, options: QuadOptions) {
    const parts = (this.parts = assemble(context, options));
    this.arenas = parts.arenas;
    this.colors = parts.colors;
    this.words = context.memory.words;
    this.spaces = [parts.arenas, parts.huge];
    this.counters = countersOf(parts);
    this.cycle = new Cycle(parts);
    this.schedule = options.pacer ? new Pacer(this.cycle, parts) : new FixedSchedule(this.cycle, options);
  }

  /** Objects are born light gray, so the stores that initialise them stay on the fast path. */
  get birthByte(): number {
    return this.colors.grayByte;
  }

  allocate(blockBytes: number, slotCount: number): Ref {
    const { arenas } = this;
    return arenas.windowHolds(blockBytes, slotCount)
      ? arenas.bump(blockBytes, slotCount)
      : this.allocateSlowly(blockBytes, slotCount) | 0;
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    this.words[slotWord] = value | 0;
    if ((this.words[object >> WORD_SHIFT] & COLLECTOR_BYTE_MASK) === this.colors.grayByte) return;
    this.parts.barrier.slowPath(object, slotWord, site);
  }

  collect(): void {
    this.cycle.collectAll();
  }

  rootWritten(index: number, _previous: Ref, value: Ref): void {
    this.parts.rootScanner.tableWritten(index, value);
  }

  scannedStackWritten(value: Ref): void {
    if (value >= HEAP_START) this.parts.marker.shade(value);
  }

  holds(ref: Ref): boolean {
    return this.cycle.holds(ref);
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

  private readonly allocateSlowly = outOfLine((blockBytes: number, slotCount: number): Ref => {
    const { options, context } = this.parts;
    const ref =
      blockBytes > options.hugeThreshold
        ? this.allocateHuge(blockBytes, slotCount)
        : this.allocateInArena(this.arenas.poolFor(blockBytes, slotCount), blockBytes, slotCount);
    if (ref === NULL) throw context.memory.exhausted(blockBytes);
    return ref;
  });

  private allocateInArena(pool: Pool, blockBytes: number, slotCount: number): Ref {
    const { arenas, cycle } = this;
    pool.region.settle();
    const hasPaused = this.schedule.poll(blockBytes, slotCount);
    let ref = pool.allocate(blockBytes, arenas.prefersBump, false);
    if (ref === NULL && pool.canRefill) {
      // To the program, a step and a refill in one allocation are one pause, so they share a budget.
      cycle.refill(pool, blockBytes, hasPaused ? 0 : this.parts.options.stepWork);
      ref = pool.allocate(blockBytes, arenas.prefersBump, true);
    }
    ref ||= arenas.allocateShared(pool, blockBytes, false) || pool.grow(blockBytes);
    return ref || this.allocateAtLimit((isLastResort) => this.searchPool(pool, blockBytes, isLastResort));
  }

  private searchPool(pool: Pool, blockBytes: number, isLastResort: boolean): Ref {
    for (;;) {
      const ref = pool.allocate(blockBytes, this.arenas.prefersBump, true) || pool.grow(blockBytes);
      if (ref !== NULL) return ref;
      if (!pool.canRefill)
        return pool.scavenge(blockBytes) || this.arenas.allocateShared(pool, blockBytes, isLastResort);
      this.cycle.refill(pool, blockBytes, UNBOUNDED);
    }
  }

  private allocateHuge(blockBytes: number, slotCount: number): Ref {
    const { huge } = this.parts;
    this.cycle.hugeBytes += blockBytes;
    this.schedule.poll(blockBytes, slotCount);
    const search = (): Ref => {
      this.arenas.supply.releaseEmpty();
      return huge.allocate(blockBytes);
    };
    return huge.allocate(blockBytes) || this.allocateAtLimit(search);
  }

  /** Searches after each step of the sweep under way, and at last after a full collection. */
  private allocateAtLimit(search: (isLastResort: boolean) => Ref): Ref {
    const { cycle } = this;
    let ref = search(false);
    for (; ref === NULL && cycle.phase === 'sweeping'; ref = search(false))
      cycle.step(this.parts.options.stepWork, false);
    if (ref !== NULL) return ref;
    cycle.collectAll();
    return search(true);
  }
}
