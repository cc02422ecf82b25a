/**
 * The write barrier's slow path, taken for a store into an object that is not gray. White turns light gray; black
 * turns dark gray and goes back to the marker. Invariant: the gray bit keeps an object from being handed over twice.
 */
import type { CollectorContext } from '../../heap/collector';
import { IntStack } from '../../heap/int-stack';
import { HEAP_START, type Ref, type SiteId, slotCountOf } from '../../heap/layout';
import { PRICE } from '../../heap/work';
import type { ArenaSpace } from '../../spaces/arenas/arena-space';
import { NO_ARENA } from '../../spaces/arenas/supply';
import type { Colors } from './colors';
import type { Marker } from './marker';
import type { QuadOptions } from './options';
import type { RootScanner } from './root-scanner';

/** Every store into an object with cards takes the slow path, which a shorter one would not repay. */
const MEDIUM_CARDS = 2;

export class Barrier {
  slowPaths = 0;
  rescanWork = 0;
  /** Once `rescanWork` is here, the next allocation takes the slow path. */
  alarmAt = Infinity;
  /** Dijkstra's barrier, for the rest of a marking that stores outrun: the value is shaded, and the object stays black. */
  shadesValues = false;
  /** The sequential store buffer: dark gray objects that are not on a gray stack yet. */
  readonly buffer = new IntStack();
  /** 0 without a buffer. */
  private readonly bufferEntries: number;
  /** The slots from which an object in an arena has cards. */
  private readonly mediumSlots: number;

  constructor(
    private readonly context: CollectorContext,
    private readonly arenas: ArenaSpace,
    private readonly colors: Colors,
    private readonly marker: Marker,
    private readonly rootScanner: RootScanner,
    options: QuadOptions,
  ) {
    this.bufferEntries = options.storeBuffer ? options.storeBufferEntries : 0;
    this.mediumSlots = options.mediumCards && marker.cards ? MEDIUM_CARDS * marker.cards.wordsPerCard : Infinity;
  }

  /** The store has been made. */
  slowPath(object: Ref, slotWord: number, site: SiteId): void {
    const { colors, marker } = this;
    const { memory, sites } = this.context;
    this.slowPaths++;
    sites.barrierSlowPaths[site]++;
    if (object < HEAP_START) return this.prebuiltWritten(object, memory.words[slotWord]);
    const isMarked = colors.isMarked(object);
    if (isMarked && this.shadesValues) {
      if (memory.words[slotWord] >= HEAP_START) marker.shade(memory.words[slotWord]);
      return;
    }
    const slotCount = slotCountOf(memory.words, object);
    if (isMarked && marker.cards && (slotCount >= this.mediumSlots || colors.arenaKindOf(object) === NO_ARENA)) {
      // The object stays black, so that the next store comes here too and dirties its own card.
      if (marker.cards.dirty(object, slotWord)) this.blame(site, marker.cards.wordsPerCard);
      return;
    }
    memory.bytes[object] = colors.grayByte;
    if (!isMarked) return;
    this.blame(site, slotCount);
    if (this.bufferEntries === 0) marker.revisit(object);
    else this.append(object);
  }

  /** Empties the store buffer onto the gray stacks. Returns the work done. */
  flush(): number {
    const { items, length } = this.buffer;
    for (let at = 0; at < length; at++) this.marker.revisit(items[at]);
    this.buffer.length = 0;
    return length * PRICE.entry;
  }

  private blame(site: SiteId, slotCount: number): void {
    this.rescanWork += slotCount;
    this.context.sites.rescanWork[site] += slotCount;
    if (this.rescanWork < this.alarmAt) return;
    this.alarmAt = Infinity;
    this.arenas.shutWindows();
  }

  private append(object: Ref): void {
    this.buffer.push(object);
    if (this.buffer.length < this.bufferEntries) return;
    const { events } = this.context;
    events.pauseStarted('store buffer');
    events.phaseEnded('mark', this.flush());
    events.pauseEnded();
  }

  private prebuiltWritten(object: Ref, value: Ref): void {
    this.context.roots.prebuilt.register(object);
    // Sliced roots must see every store, so then the object is never made gray.
    if (this.rootScanner.isSliced) this.rootScanner.written(value);
    else this.context.memory.bytes[object] = this.colors.grayByte;
  }
}
