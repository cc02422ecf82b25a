/** Looks at the arenas after each sweep. Fragmentation and pinning take in every sweep; snapshots are thinned. */
import type { Heap } from '../../gc/heap/heap';
import { Mean } from '../../run/columns/mean';
import { sum } from '../../run/columns/sum';
import type { ArenaHistory, ArenaSnapshot } from '../../run/memory';
import { mapCells, snapshotOf, type SurveyedArena, surveyArenas } from '../survey/arena-survey';
import { measurePinning, NO_PINNING, type PinningBySite } from '../survey/pinning';

const SNAPSHOT_BUDGET = 256;
const EXTENTS_PER_MAP = 200_000;
/** What the maps taken on the way may hold in all. Those of the end of the run come on top. */
const EXTENT_BUDGET = 400_000;
/** A map reads every object, so the next waits until this many times the heap's contents have been allocated. */
const ALLOCATION_PER_MAPPED_BYTE = 16;

type Occasion = Pick<ArenaSnapshot, 'timeMs' | 'pause' | 'label'>;

export class ArenaLog {
  readonly fragmentation = new Mean();
  readonly arenaFragmentation = new Mean();
  /** The one that left most idle. */
  pinning: PinningBySite = NO_PINNING;
  /** The last sweep's, until it is known how much of it was filled again. */
  private latestPinning: PinningBySite = NO_PINNING;
  private snapshots: ArenaSnapshot[] = [];
  private sweptAtMs = 0;
  private sweeps = 0;
  /** One sweep in this many is kept. */
  private stride = 1;
  private peakReservedBytes = 0;
  private extentsKept = 0;
  private nextMapAtBytes = 0;

  constructor(
    private readonly heap: Heap,
    private readonly mapsCells: boolean,
  ) {}

  afterSweep(timeMs: number, pause: number): void {
    const arenas = surveyArenas(this.heap);
    this.measureFragmentation(arenas);
    // A moving collector's half-empty spaces are its reserve, which no object pins.
    if (!this.heap.plan.moving) this.latestPinning = measurePinning(this.heap, arenas);
    this.sweptAtMs = timeMs;

    const reservedBytes = arenas.reduce((total, { usage }) => total + usage.sizeBytes, 0);
    const isPeak = reservedBytes > this.peakReservedBytes;
    this.peakReservedBytes = Math.max(this.peakReservedBytes, reservedBytes);
    if (this.sweeps++ % this.stride !== 0 && !isPeak) return;

    const clockBytes = this.heap.requestedBytes;
    const wantsCells = clockBytes >= this.nextMapAtBytes && this.extentsKept < EXTENT_BUDGET;
    const snapshot = this.keep(arenas, { timeMs, pause, label: 'after sweep' }, wantsCells);
    if (wantsCells) {
      // Doubling the clock as well keeps the number of maps logarithmic in the length of the run.
      this.nextMapAtBytes = 2 * clockBytes + ALLOCATION_PER_MAPPED_BYTE * sum(snapshot.allocatedBytes);
      this.extentsKept += snapshot.cells?.address.length ?? 0;
    }
    if (this.snapshots.length >= SNAPSHOT_BUDGET) this.thin();
  }

  /** Call it when the heap is at its fullest, just before a sweep or at the end, with the reserved bytes still unused. */
  settlePinning(timeMs: number, unusedBytes: number): void {
    const idleBytes = Math.min(this.latestPinning.freeBytes, unusedBytes);
    if (idleBytes > this.pinning.idleBytes || this.pinning.arenas === 0) {
      this.pinning = { ...this.latestPinning, idleBytes, span: { from: this.sweptAtMs, to: timeMs } };
    }
    this.latestPinning = NO_PINNING;
  }

  atEnd(timeMs: number, pause: number): void {
    this.keep(surveyArenas(this.heap), { timeMs, pause, label: 'end of run' }, true);
  }

  /** What that collection frees was no waste of the program's, so it counts in no figure. */
  afterFinalCollection(timeMs: number, pause: number): void {
    this.keep(surveyArenas(this.heap), { timeMs, pause, label: 'after final collection' }, true);
  }

  history(): ArenaHistory {
    return { spaceNames: this.heap.collector.spaces.map(({ name }) => name), snapshots: [...this.snapshots] };
  }

  private keep(arenas: readonly SurveyedArena[], occasion: Occasion, withCells: boolean): ArenaSnapshot {
    const cells =
      withCells && this.mapsCells ? mapCells(this.heap, arenas, { maxExtents: EXTENTS_PER_MAP }) : undefined;
    const snapshot = {
      ...snapshotOf(arenas, { ...occasion, clockBytes: this.heap.requestedBytes }),
      ...(cells && { cells }),
    };
    this.snapshots.push(snapshot);
    return snapshot;
  }

  private measureFragmentation(arenas: readonly SurveyedArena[]): void {
    const perArena = new Mean();
    let freeBytes = 0;
    let largestFreeBytes = 0;
    for (const { usage } of arenas) {
      if (usage.allocatedBytes === 0 || usage.freeBytes === 0) continue;
      perArena.add(1 - usage.largestFreeBytes / usage.freeBytes);
      freeBytes += usage.freeBytes;
      largestFreeBytes = Math.max(largestFreeBytes, usage.largestFreeBytes);
    }
    // Free memory that is all in empty arenas, or no free memory, is not fragmented.
    this.fragmentation.add(freeBytes > 0 ? 1 - largestFreeBytes / freeBytes : 0);
    this.arenaFragmentation.add(perArena.value ?? 0);
  }

  /** Keeps every other snapshot, those with cells, and the one with the most reserved. */
  private thin(): void {
    const peak = this.snapshots.find((snapshot) => sum(snapshot.sizeBytes) === this.peakReservedBytes);
    this.snapshots = this.snapshots.filter((snapshot, index) => index % 2 === 0 || snapshot.cells || snapshot === peak);
    this.stride = Math.ceil(this.sweeps / this.snapshots.length);
  }
}
