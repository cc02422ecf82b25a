/** A listener that holds a collector to the rules of `CollectorEvents`, keeps its pauses, and passes everything on. */
import assert from 'node:assert/strict';
import type { HeapListener } from '../../../collector/gc/heap/events';
import type { Heap } from '../../../collector/gc/heap/heap';

export interface Slice {
  readonly kind: string;
  readonly phases: { phase: string; work: number }[];
}

export class ProtocolChecker implements HeapListener {
  heap?: Heap;
  readonly pauses: Slice[] = [];
  readonly concurrent: Slice[] = [];
  sweepsStarted = 0;
  sweepsFinished = 0;
  private open?: Slice;

  constructor(
    private readonly next: HeapListener,
    private readonly afterPause: () => void,
  ) {}

  pauseStarted(kind: string) {
    this.start(kind, this.pauses);
    this.next.pauseStarted(kind);
  }

  phaseEnded(phase: string, work: number) {
    assert(this.open, `Phase ${phase} ended outside any pause or concurrent slice.`);
    assert(Number.isInteger(work) && work >= 0, `Phase ${phase} did ${work} work.`);
    this.open.phases.push({ phase, work });
    this.next.phaseEnded(phase, work);
  }

  pauseEnded() {
    this.end(this.pauses);
    this.offClock(this.afterPause);
    this.next.pauseEnded();
  }

  concurrentStarted() {
    this.start('concurrent', this.concurrent);
    this.next.concurrentStarted();
  }

  concurrentEnded() {
    this.end(this.concurrent);
    this.next.concurrentEnded();
  }

  sweepStarting() {
    this.sweepsStarted++;
    this.next.sweepStarting();
  }

  sweepFinished() {
    assert(++this.sweepsFinished <= this.sweepsStarted, 'A sweep finished that had not started.');
    this.next.sweepFinished();
  }

  objectSampled: HeapListener['objectSampled'] = (...event) => this.next.objectSampled(...event);
  sampleDied: HeapListener['sampleDied'] = (ref) => this.next.sampleDied(ref);
  phaseNamed: HeapListener['phaseNamed'] = (name) => this.next.phaseNamed(name);

  offClock(task: () => void) {
    const clock = this.heap?.cacheClock;
    const wasRunning = clock?.running ?? false;
    if (clock) clock.running = false;
    task();
    if (clock) clock.running = wasRunning;
  }

  /** Between the mutator's operations, nothing is open. */
  assertIdle() {
    assert(!this.open, `A ${this.open?.kind} pause or slice never ended.`);
  }

  private start(kind: string, slices: Slice[]) {
    this.assertIdle();
    this.open = { kind, phases: [] };
    slices.push(this.open);
  }

  private end(slices: Slice[]) {
    assert(this.open && this.open === slices.at(-1), 'A pause or slice ended that had not started.');
    assert(this.open.phases.length > 0, `A ${this.open.kind} pause or slice had no phase.`);
    this.open = undefined;
  }
}
