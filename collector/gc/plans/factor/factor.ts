/**
 * Factor's copying collector: which collection to run, and the roots of each.
 * Invariant: every collection empties the nursery, and is chosen so that its worst case fits in its destination.
 */
import type { SideTable } from '../../../run/inspection';
import type { Collector, CollectorContext, Counter, Space } from '../../heap/collector';
import { type Address, HEAP_START, NULL, type Ref, type SiteId, siteOf } from '../../heap/layout';
import type { WeakScope } from '../../heap/weak-table';
import { PRICE } from '../../heap/work';
import { type CardFlag, type CardTable, POINTS_TO_AGING, POINTS_TO_NURSERY } from '../../spaces/card-table';
import type { CopySpace } from '../../spaces/copy-space';
import { Evacuator } from './evacuator';
import { Generations } from './generations';
import type { FactorOptions } from './options';

type Kind = 'minor' | 'aging' | 'promotion' | 'full';

/** When a scanned card keeps its flag. */
type KeepFlag = 'never' | 'while needed' | 'always';

export class FactorCollector implements Collector {
  readonly spaces: readonly Space[];
  readonly counters: readonly Counter[];
  readonly birthByte = 0;
  private readonly words: Int32Array;
  private readonly generations: Generations;
  private readonly nursery: CopySpace;
  private readonly evacuator: Evacuator;
  private readonly collections: Record<Kind, number> = { minor: 0, aging: 0, promotion: 0, full: 0 };
  private cardsScanned = 0;
  /** The last aging collection did not make room for another minor one. */
  private agingIsCrowded = false;

  constructor(
    private readonly context: CollectorContext,
    private readonly options: FactorOptions,
  ) {
    this.words = context.memory.words;
    this.generations = new Generations(context, options);
    const { nursery, aging, tenured } = this.generations;
    this.nursery = nursery;
    this.evacuator = new Evacuator(context, tenured);
    this.spaces = options.generations === 2 ? [nursery, tenured] : [nursery, aging, tenured];
    const count = (key: string, label: string, kind: Kind): Counter => ({
      key,
      label,
      unit: 'count',
      read: () => this.collections[kind],
    });
    this.counters = [
      { key: 'promotedBytes', label: 'Promoted', unit: 'bytes', read: () => this.evacuator.promotedBytes },
      { key: 'cardsScanned', label: 'Cards scanned', unit: 'count', perPause: true, read: () => this.cardsScanned },
      count('minorCollections', 'Minor collections', 'minor'),
      count('agingCollections', 'Aging collections', 'aging'),
      count('promotions', 'Promotions of aging space', 'promotion'),
      count('fullCollections', 'Full collections', 'full'),
    ];
  }

  allocate(blockBytes: number): Ref {
    const ref = this.nursery.allocate(blockBytes);
    return ref === NULL ? this.allocateSlowly(blockBytes) : ref;
  }

  store(object: Ref, slotWord: number, value: Ref, site: SiteId): void {
    this.words[slotWord] = value;
    if (!this.nursery.contains(object)) this.markCard(object, slotWord, site);
  }

  collect(): void {
    this.pause('full');
  }

  rootWritten(index: number, _previous: Ref, value: Ref): void {
    const { youngEnd, youngRoots, nurseryRoots } = this.generations;
    if (value >= HEAP_START && value < youngEnd) youngRoots.add(index);
    if (this.nursery.contains(value)) nurseryRoots.add(index);
  }

  holds(ref: Ref): boolean {
    return this.generations.spaceOf(ref) !== undefined;
  }

  colorOf(ref: Ref): string {
    return this.generations.spaceOf(ref)?.name ?? (ref < HEAP_START ? 'prebuilt' : 'free');
  }

  checkInvariants(): void {
    this.generations.checkInvariants();
  }

  sideTables(): SideTable[] {
    const { agingCards, tenuredCards } = this.generations;
    const toNursery = [agingCards, tenuredCards].flatMap((cards) => cards.markedObjects(POINTS_TO_NURSERY));
    if (this.options.cardFlags === 1) return [{ name: 'Marked cards', entries: toNursery }];
    return [
      { name: 'Cards marked for the nursery', entries: toNursery },
      { name: 'Cards marked for aging space', entries: tenuredCards.markedObjects(POINTS_TO_AGING) },
    ];
  }

  private markCard(object: Ref, slotWord: number, site: SiteId): void {
    if (object < HEAP_START) return this.context.roots.prebuilt.register(object);
    const { youngEnd, agingCards, tenuredCards } = this.generations;
    const cards = object < youngEnd ? agingCards : tenuredCards;
    if (cards.mark(object, slotWord)) this.context.sites.barrierSlowPaths[site]++;
  }

  private allocateSlowly(blockBytes: number): Ref {
    const { generations, nursery } = this;
    const isLarge = blockBytes > nursery.sizeBytes;
    if (!isLarge) this.pause(this.chooseCollection());
    else if (generations.spareTenuredBytes - blockBytes < nursery.sizeBytes) this.pause('full', blockBytes);
    const ref = (isLarge ? generations.tenured : nursery).allocate(blockBytes);
    if (ref === NULL) throw this.context.memory.exhausted(blockBytes);
    generations.limitNursery();
    return ref;
  }

  /** The cheapest collection that leaves room for the next one, should the whole nursery survive both. */
  private chooseCollection(): Kind {
    const { nursery, aging, spareTenuredBytes } = this.generations;
    if (spareTenuredBytes < nursery.sizeBytes) return 'full';
    if (this.options.generations === 2) return 'minor';
    if (aging.freeBytes >= 2 * nursery.sizeBytes) return 'minor';
    return this.options.promotion === 'always' || this.agingIsCrowded ? 'promotion' : 'aging';
  }

  private pause(kind: Kind, requestBytes = 0): void {
    const { events } = this.context;
    const { nursery, aging, nurseryRoots } = this.generations;
    events.pauseStarted(kind);
    events.sweepStarting();
    if (kind === 'full') this.collectAll(requestBytes);
    else if (kind === 'aging') this.collectAging();
    else if (kind === 'promotion' || this.options.generations === 2) this.promoteYoung();
    else this.collectNursery();
    nursery.clear();
    nurseryRoots.clear();
    this.generations.limitNursery();
    this.agingIsCrowded = kind === 'aging' && aging.freeBytes < 2 * nursery.sizeBytes;
    this.collections[kind]++;
    events.sweepFinished();
    events.pauseEnded();
  }

  /** Nursery to aging space. */
  private collectNursery(): void {
    const { nursery, aging, nurseryRoots, agingCards, tenuredCards } = this.generations;
    this.evacuator.begin(nursery.top, aging, NULL);
    this.context.events.phaseEnded('roots', nurseryRoots.visitRoots(this.evacuator.forward));
    // A single flag cannot say that the card's referents have left the nursery, so it has to stay.
    this.scanCards([agingCards, tenuredCards], POINTS_TO_NURSERY, this.options.cardFlags === 1 ? 'always' : 'never');
    this.copyRest('recent');
  }

  /** Nursery and aging space to the other aging semispace. */
  private collectAging(): void {
    const { aging, youngEnd, youngRoots, agingCards, tenuredCards } = this.generations;
    const hasOneFlag = this.options.cardFlags === 1;
    aging.flip();
    this.evacuator.begin(youngEnd, aging, NULL);
    this.context.events.phaseEnded('roots', youngRoots.visitRoots(this.evacuator.forward));
    this.scanCards([tenuredCards], POINTS_TO_AGING, hasOneFlag ? 'always' : 'while needed');
    if (!hasOneFlag) tenuredCards.unmark(POINTS_TO_NURSERY);
    agingCards.clear();
    this.copyRest('all');
    aging.noteSurvivors();
  }

  /** Nursery and aging space to tenured space. */
  private promoteYoung(): void {
    const { tenured, youngEnd, youngRoots, tenuredCards } = this.generations;
    this.evacuator.begin(youngEnd, tenured, youngEnd);
    this.context.events.phaseEnded('roots', youngRoots.visitRoots(this.evacuator.forward));
    this.scanCards([tenuredCards], POINTS_TO_AGING, 'never');
    this.copyRest(this.options.generations === 2 ? 'recent' : 'all');
    this.forgetYoung();
  }

  /** Everything to the other tenured semispace, which is taken for the worst case and then cut to size. */
  private collectAll(requestBytes: number): void {
    const { generations } = this;
    const { memory, roots, events } = this.context;
    const { tenured, youngEnd } = generations;
    const heldBytes = tenured.sizeBytes - generations.spareTenuredBytes;
    tenured.resizeReserve(Math.max(tenured.reserveBytes, generations.tenuredBytesFor(heldBytes + requestBytes)));
    tenured.flip();
    this.evacuator.begin(memory.buffer.byteLength | 0, tenured, youngEnd);
    events.phaseEnded('roots', roots.visitAll(this.evacuator.forward));
    this.copyRest('all');
    this.forgetYoung();
    tenured.noteSurvivors();
    tenured.trim(generations.tenuredBytesFor(tenured.allocatedBytes() + requestBytes));
    tenured.resizeReserve(tenured.sizeBytes);
    tenured.trim(tenured.reserveBytes);
    events.phaseEnded('resize', 0);
  }

  private scanCards(tables: readonly CardTable[], flag: CardFlag, keepFlag: KeepFlag): void {
    const { sites, events } = this.context;
    let work = 0;
    const scanSlots = (object: Address, firstWord: number, endWord: number): boolean => {
      work += endWord - firstWord;
      sites.charge(siteOf(this.words, object), endWord - firstWord);
      const isNeeded = this.evacuator.forwardSlots(firstWord, endWord);
      return keepFlag === 'always' || (keepFlag === 'while needed' && isNeeded);
    };
    const cardCount = tables.reduce((sum, cards) => sum + cards.scan(flag, scanSlots), 0);
    this.cardsScanned += cardCount;
    events.phaseEnded('cards', cardCount * PRICE.visit + work);
  }

  private copyRest(weakScope: WeakScope): void {
    const { context, evacuator } = this;
    context.events.phaseEnded('copy', evacuator.finish());
    context.events.phaseEnded('weak', context.updateWeak(evacuator.relocate, weakScope));
  }

  /** No young object is left, so nothing need be remembered. */
  private forgetYoung(): void {
    const { aging, youngRoots, agingCards, tenuredCards } = this.generations;
    aging.clear();
    youngRoots.clear();
    agingCards.clear();
    tenuredCards.clear();
  }
}
