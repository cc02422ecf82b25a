/**
 * The heap's regions over time. The JVM lists them all now and then, which is exact. Between the lists G1's changes of
 * type are replayed, to give the regions as each collection found and left them.
 */
import { firstAbove } from '../../../run/columns/search';
import type { ArenaHistory, ArenaSnapshot } from '../../../run/memory';
import type { Handlers } from './binary/chunk';
import type { Row } from './binary/row';
import type { GcEvents, HeapState } from './gc-events';
import { endOf } from './pauses';

const MAX_SNAPSHOTS = 256;
const MAX_SPACES = 32;
const [FREE, EDEN, SURVIVOR, OLD] = ['Free', 'Eden', 'Survivor', 'Old'];
const HUMONGOUS = 'Humongous';
/** The spaces that come first. */
const LEGEND = [EDEN, SURVIVOR, OLD, HUMONGOUS];
const SPACES: readonly (readonly [RegExp, string])[] = [
  [/Humongous/, HUMONGOUS],
  [/Archive/, 'Archive'],
  [/^Empty/, FREE],
];

interface Region {
  readonly timeMs: number;
  readonly index: number;
  readonly space: string;
  /** NaN from a change of type until the next list. */
  readonly usedBytes: number;
  readonly isListed: boolean;
}

/** On the recording's clock. Every region has the same size. */
interface Snapshot extends Pick<ArenaSnapshot, 'label' | 'timeMs' | 'address' | 'space'> {
  readonly allocatedBytes: Float64Array;
}

export class Regions {
  /** Some snapshot's fills were worked out, not listed. */
  areDerived = false;
  private pending: Region[] = [];
  private readonly regions = new Map<number, Region>();
  private readonly spaceNames = new Map<string, number>();
  private anchor: { readonly index: number; readonly address: number } | undefined;
  private regionBytes = NaN;
  private hasChanges = false;
  private pausesSeen = 0;
  private kept: Snapshot[][] = [];
  private latest: Snapshot[] = [];
  private offers = 0;
  private stride = 1;

  readonly handlers: Handlers = {
    G1HeapRegionInformation: (event) => this.add(event, 'type', true),
    G1HeapRegionTypeChange: (event) => this.add(event, 'to', false),
    ShenandoahHeapRegionInformation: (event) => this.add(event, 'state', true),
  };

  /** Replays the chunk that was just read, so that its events need not be kept. */
  endChunk({ pauses, collections }: GcEvents): void {
    const events = this.pending.sort((a, b) => a.timeMs - b.timeMs);
    const newPauses = pauses.slice(this.pausesSeen).sort((a, b) => a.startMs - b.startMs);
    [this.pending, this.pausesSeen] = [[], pauses.length];
    this.hasChanges ||= events.some(({ isListed }) => !isListed);
    let next = 0;
    const replayTo = (timeMs: number): void => {
      while (next < events.length && events[next].timeMs <= timeMs) {
        if (events[next].isListed) next = this.takeList(events, next);
        else this.regions.set(events[next].index, events[next++]);
      }
    };
    for (const pause of this.hasChanges ? newPauses : []) {
      const { before, after, cycle } = collections.get(pause.gcId) ?? {};
      replayTo(pause.startMs);
      // Until the first list, the regions that have not changed are unknown.
      if (this.offers === 0 || !before || !after || cycle?.name === 'G1Old' || pause.name !== 'GC Pause') continue;
      const found = this.isDue ? [this.snapshot('before collection', pause.startMs, before)] : [];
      replayTo(endOf(pause));
      this.settle(after, cycle?.name === 'G1Full');
      this.offer(found.length > 0 ? [...found, this.snapshot('after collection', endOf(pause), after)] : []);
    }
    replayTo(Infinity);
  }

  /** `pauseStartsMs` are those of the Run, whose clock starts at `originMs`. */
  history(originMs: number, pauseStartsMs: ArrayLike<number>): ArenaHistory | undefined {
    if (this.latest.length === 0 || !(this.regionBytes > 0)) return undefined;
    const snapshots = [...new Set([...this.kept, this.latest])].flat().sort((a, b) => a.timeMs - b.timeMs);
    const seen = [...this.spaceNames.keys()];
    const spaceNames = [...new Set([...LEGEND.filter((name) => seen.includes(name)), ...seen])];
    return {
      spaceNames,
      snapshots: snapshots.map((snapshot) => {
        const timeMs = Math.max(0, snapshot.timeMs - originMs);
        const allocatedBytes = snapshot.allocatedBytes.map((bytes) => Math.min(bytes, this.regionBytes));
        return {
          ...{ ...snapshot, timeMs, allocatedBytes, clockBytes: NaN },
          space: snapshot.space.map((id) => spaceNames.indexOf(seen[id])),
          pause: firstAbove(pauseStartsMs, timeMs) - 1,
          sizeBytes: allocatedBytes.map(() => this.regionBytes),
          freeBytes: allocatedBytes.map((bytes) => this.regionBytes - bytes),
        };
      }),
    };
  }

  private add(event: Row, typeField: string, isListed: boolean): void {
    const [index, address, type] = [event.amount('index'), event.amount('start'), event.text(typeField) ?? 'Unknown'];
    if (!(index >= 0 && address >= 0)) return;
    this.anchor ??= { index, address };
    if (!(this.regionBytes > 0)) this.regionBytes = (address - this.anchor.address) / (index - this.anchor.index);
    // Shenandoah lists the regions that it has given back to the system, too.
    if (type === 'Empty Uncommitted') return;
    const space = SPACES.find(([pattern]) => pattern.test(type))?.[1] ?? type;
    const usedBytes = isListed ? event.amount('used') || 0 : space === FREE ? 0 : NaN;
    this.pending.push({ timeMs: event.startMs, index, space, usedBytes, isListed });
  }

  /** A list runs on while its indexes rise. Gives where it ends. */
  private takeList(events: readonly Region[], start: number): number {
    this.regions.clear();
    let end = start;
    for (let last = -1; events[end]?.isListed && events[end].index > last; last = events[end++].index) {
      this.regions.set(events[end].index, events[end]);
    }
    this.offer([this.snapshot('as listed', events[start].timeMs)]);
    return end;
  }

  /**
   * Makes up for what G1 does not report: young regions that became old where they were, the low free ones that a
   * compaction filled, and the high free ones that were given back.
   */
  private settle({ usedBytes, committedBytes, spaces }: HeapState, hasCompacted: boolean): void {
    const regions = [...this.regions.values()];
    const makeOld = (region: Region): void =>
      void this.regions.set(region.index, { ...region, space: OLD, usedBytes: NaN });
    const moved = hasCompacted
      ? [EDEN, SURVIVOR, OLD]
      : spaces.filter((space) => space.usedBytes === 0).map(({ name }) => name);
    regions.filter(({ space }) => moved.includes(space)).forEach(makeOld);
    const free = regions.filter(({ space }) => space === FREE).sort((a, b) => a.index - b.index);
    free.splice(0, Math.ceil(usedBytes / this.regionBytes) - (regions.length - free.length)).forEach(makeOld);
    const surplus = regions.length - committedBytes / this.regionBytes;
    if (surplus >= 1) for (const { index } of free.slice(-surplus)) this.regions.delete(index);
  }

  /** With `heap`, the regions whose fill is not known share what it leaves for their space. */
  private snapshot(label: string, timeMs: number, heap?: HeapState): Snapshot {
    const regions = [...this.regions.values()].sort((a, b) => a.index - b.index);
    const allocatedBytes = Float64Array.from(regions, ({ usedBytes }) => usedBytes);
    const fit = (totalBytes: number, belongs: (space: string) => boolean): void => {
      const rows = [...regions.keys()].filter((row) => belongs(regions[row].space));
      // A region that was part full when it was listed may have filled up since.
      const open = rows.filter((row) => !(allocatedBytes[row] >= this.regionBytes));
      const known = (row: number): number => allocatedBytes[row] || 0;
      const restBytes = totalBytes - rows.reduce((sum, row) => sum + known(row), 0);
      const roomBytes = open.reduce((sum, row) => sum + this.regionBytes - known(row), 0);
      const share = Math.min(1, Math.max(0, restBytes / roomBytes)) || 0;
      for (const row of open) allocatedBytes[row] = Math.round(known(row) + share * (this.regionBytes - known(row)));
    };
    if (heap) {
      this.areDerived = true;
      const [edenBytes, survivorBytes] = [0, 1].map((index) => heap.spaces.at(index)?.usedBytes ?? 0);
      // G1 counts the regions of a humongous object as full.
      regions.forEach(({ space }, row) => space === HUMONGOUS && (allocatedBytes[row] ||= this.regionBytes));
      const isHeld = (row: number): boolean => ![EDEN, SURVIVOR, OLD].includes(regions[row].space);
      const heldBytes = allocatedBytes.reduce((sum, bytes, row) => sum + (isHeld(row) ? bytes || 0 : 0), 0);
      fit(edenBytes, (space) => space === EDEN);
      fit(survivorBytes, (space) => space === SURVIVOR);
      fit(heap.usedBytes - edenBytes - survivorBytes - heldBytes, (space) => space === OLD);
    }
    const { anchor = { index: 0, address: 0 } } = this;
    return {
      label,
      timeMs,
      address: Float64Array.from(regions, ({ index }) => anchor.address + (index - anchor.index) * this.regionBytes),
      space: Int32Array.from(regions, ({ space }) => this.spaceId(space)),
      allocatedBytes: allocatedBytes.map((bytes) => bytes || 0),
    };
  }

  private spaceId(space: string): number {
    const { spaceNames } = this;
    if (!spaceNames.has(space) && spaceNames.size < MAX_SPACES) spaceNames.set(space, spaceNames.size);
    return spaceNames.get(space) ?? 0;
  }

  private get isDue(): boolean {
    return this.offers % this.stride === 0;
  }

  /** Keeps an even spread of what is offered, and the last. */
  private offer(snapshots: Snapshot[]): void {
    if (snapshots.length > 0) this.latest = snapshots;
    if (this.isDue && this.kept.push(snapshots) >= MAX_SNAPSHOTS / 2) {
      this.kept = this.kept.filter((_, index) => index % 2 === 0);
      this.stride *= 2;
    }
    this.offers++;
  }
}
