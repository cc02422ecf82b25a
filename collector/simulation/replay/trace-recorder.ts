/**
 * Writes what a mutator does to a heap as a `.gctrace`. An object's id is its serial number, and a root's key its index.
 * Invariant: replaying the file makes the same calls on the heap, but for reading it and writing raw data.
 */
import type { Heap } from '../../gc/heap/heap';
import { NULL, type Ref, serialOf, type SiteId, siteOf, sizeOf, slotCountOf } from '../../gc/heap/layout';
import type { HeapObserver } from '../../gc/heap/observed-heap';
import { UNKNOWN_SITE } from '../../gc/heap/sites';
import { GctraceWriter } from '../traces/gctrace-writer';

export class TraceRecorder implements HeapObserver {
  private readonly writer: GctraceWriter;
  private lastDeclared: SiteId = UNKNOWN_SITE;

  constructor(
    private readonly heap: Heap,
    path: string,
  ) {
    this.writer = new GctraceWriter(path);
  }

  allocated(ref: Ref, prebuilt: boolean): void {
    const { words } = this.heap;
    const site = this.declared(siteOf(words, ref));
    if (prebuilt) this.writer.allocatePrebuilt(this.idOf(ref), sizeOf(words, ref), slotCountOf(words, ref), site);
    else this.writer.allocate(this.idOf(ref), sizeOf(words, ref), slotCountOf(words, ref), site);
  }

  storing(object: Ref, slot: number, value: Ref, site: SiteId): void {
    this.writer.store(this.idOf(object), slot, this.idOf(value), this.declared(site));
  }

  pushed(ref: Ref): void {
    this.writer.push(this.idOf(ref));
  }

  popped(): void {
    this.writer.pop();
  }

  stackSet(index: number, ref: Ref): void {
    this.writer.setStack(index, this.idOf(ref));
  }

  rootAdded(index: number, ref: Ref): void {
    this.rootSet(index, ref);
  }

  rootSet(index: number, ref: Ref): void {
    this.writer.setRoot(index, this.idOf(ref));
  }

  rootRemoved(index: number): void {
    this.writer.removeRoot(index);
  }

  weakAdded(index: number, ref: Ref): void {
    this.writer.addWeak(index, this.idOf(ref));
  }

  weakRead(index: number, ref: Ref): void {
    this.writer.readWeak(index, this.idOf(ref));
  }

  weakRemoved(index: number): void {
    this.writer.removeWeak(index);
  }

  collecting(site: SiteId): void {
    this.writer.collect(this.declared(site));
  }

  threadSwitched(thread: number): void {
    this.writer.switchThread(thread);
  }

  phaseNamed(name: string | null): void {
    this.writer.namePhase(name);
  }

  commit(): void {
    this.writer.commit();
  }

  /** Does nothing after a commit. */
  discard(): void {
    this.writer.discard();
  }

  private idOf(ref: Ref): number {
    return ref === NULL ? 0 : serialOf(this.heap.words, ref);
  }

  /** Declares the sites before it too, so that each has the same number when the trace is replayed. */
  private declared(site: SiteId): SiteId {
    while (this.lastDeclared < site) this.writer.site(++this.lastDeclared, this.heap.sites.sources[this.lastDeclared]);
    return site;
  }
}
