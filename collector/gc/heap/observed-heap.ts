/** A heap that reports every mutator operation, for the trace recorder and the verifier. A plain heap pays nothing. */
import { Heap } from './heap';
import { type Address, DOUBLE_SHIFT, type Ref, type SiteId, WORD_BYTES, WORD_SHIFT } from './layout';
import { UNKNOWN_SITE } from './sites';

/** Methods in the past tense run just after the operation; the others just before it, while the old value stands. */
export interface HeapObserver {
  allocated?(ref: Ref, prebuilt: boolean): void;
  storing?(object: Ref, slot: number, value: Ref, site: SiteId): void;
  /** Raw data is about to change, and then has changed, in these bytes. */
  writingData?(object: Ref, address: Address, lengthBytes: number): void;
  wroteData?(object: Ref, address: Address, lengthBytes: number): void;
  pushed?(ref: Ref): void;
  popped?(): void;
  stackSet?(index: number, ref: Ref): void;
  rootAdded?(index: number, ref: Ref): void;
  rootSet?(index: number, ref: Ref): void;
  rootRemoved?(index: number): void;
  weakAdded?(index: number, ref: Ref): void;
  weakRead?(index: number, ref: Ref): void;
  weakRemoved?(index: number): void;
  collecting?(site: SiteId): void;
  collected?(): void;
  threadSwitched?(thread: number): void;
  phaseNamed?(name: string | null): void;
}

export class ObservedHeap extends Heap {
  readonly observers: HeapObserver[] = [];

  override allocate(sizeBytes: number, slotCount: number, site: SiteId): Ref {
    const ref = super.allocate(sizeBytes, slotCount, site);
    this.notify((observer) => observer.allocated?.(ref, false));
    return ref;
  }

  override allocatePrebuilt(sizeBytes: number, slotCount: number, site: SiteId): Ref {
    const ref = super.allocatePrebuilt(sizeBytes, slotCount, site);
    this.notify((observer) => observer.allocated?.(ref, true));
    return ref;
  }

  override store(object: Ref, slot: number, value: Ref, site: SiteId): void {
    this.notify((observer) => observer.storing?.(object, slot, value, site));
    super.store(object, slot, value, site);
  }

  override writeByte(object: Ref, index: number, value: number): void {
    this.aroundData(object, index, 1, () => super.writeByte(object, index, value));
  }

  override writeInt(object: Ref, index: number, value: number): void {
    this.aroundData(object, index << WORD_SHIFT, WORD_BYTES, () => super.writeInt(object, index, value));
  }

  override writeFloat(object: Ref, index: number, value: number): void {
    this.aroundData(object, index << DOUBLE_SHIFT, 1 << DOUBLE_SHIFT, () => super.writeFloat(object, index, value));
  }

  override push(ref: Ref): number {
    const index = super.push(ref);
    this.notify((observer) => observer.pushed?.(ref));
    return index;
  }

  override pop(): Ref {
    const ref = super.pop();
    this.notify((observer) => observer.popped?.());
    return ref;
  }

  override setStack(index: number, ref: Ref): void {
    super.setStack(index, ref);
    this.notify((observer) => observer.stackSet?.(index, ref));
  }

  override addRoot(ref: Ref): number {
    const index = super.addRoot(ref);
    this.notify((observer) => observer.rootAdded?.(index, ref));
    return index;
  }

  override setRoot(index: number, ref: Ref): void {
    super.setRoot(index, ref);
    this.notify((observer) => observer.rootSet?.(index, ref));
  }

  override removeRoot(index: number): void {
    super.removeRoot(index);
    this.notify((observer) => observer.rootRemoved?.(index));
  }

  override addWeak(ref: Ref): number {
    const index = super.addWeak(ref);
    this.notify((observer) => observer.weakAdded?.(index, ref));
    return index;
  }

  override getWeak(index: number): Ref {
    const ref = super.getWeak(index);
    this.notify((observer) => observer.weakRead?.(index, ref));
    return ref;
  }

  override removeWeak(index: number): void {
    super.removeWeak(index);
    this.notify((observer) => observer.weakRemoved?.(index));
  }

  override collect(site: SiteId = UNKNOWN_SITE): void {
    this.notify((observer) => observer.collecting?.(site));
    super.collect(site);
    this.notify((observer) => observer.collected?.());
  }

  override switchThread(thread: number): void {
    super.switchThread(thread);
    this.notify((observer) => observer.threadSwitched?.(thread));
  }

  override namePhase(name: string | null): void {
    super.namePhase(name);
    this.notify((observer) => observer.phaseNamed?.(name));
  }

  private aroundData(object: Ref, offsetBytes: number, lengthBytes: number, write: () => void): void {
    this.notify((observer) => observer.writingData?.(object, this.dataAddress(object) + offsetBytes, lengthBytes));
    write();
    this.notify((observer) => observer.wroteData?.(object, this.dataAddress(object) + offsetBytes, lengthBytes));
  }

  /** Observers read the heap, which must not show in the simulated caches. */
  private notify(tell: (observer: HeapObserver) => void): void {
    if (this.cacheClock) this.cacheClock.running = false;
    for (const observer of this.observers) tell(observer);
    if (this.cacheClock) this.cacheClock.running = true;
  }
}
