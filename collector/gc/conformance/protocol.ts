/** A listener that holds a collector to the rules of `CollectorEvents`, keeps its pauses, and passes everything on. */
import type { HeapListener } from '../heap/events';
import type { Heap } from '../heap/heap';
import { demand } from './demand';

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

  get isIdle(): boolean {
    return !this.open;
  }

  pauseStarted(kind: string): void {
    this.start(kind, this.pauses);
    this.next.pauseStarted(kind);
  }

  phaseEnded(phase: string, work: number): void {
    demand(this.open, `Phase ${phase} ended outside any pause: call pauseStarted first.`);
    demand(Number.isInteger(work) && work >= 0, `Phase ${phase} did ${work} work, which is not a whole number.`);
    this.open.phases.push({ phase, work });
    this.next.phaseEnded(phase, work);
  }

  pauseEnded(): void {
    this.end(this.pauses);
    this.offClock(this.afterPause);
    this.next.pauseEnded();
  }

  concurrentStarted(): void {
    this.start('concurrent', this.concurrent);
    this.next.concurrentStarted();
  }

  concurrentEnded(): void {
    this.end(this.concurrent);
    this.next.concurrentEnded();
  }

  sweepStarting(): void {
    this.sweepsStarted++;
    this.next.sweepStarting();
  }

  sweepFinished(): void {
    demand(++this.sweepsFinished <= this.sweepsStarted, 'A sweep finished that had not started.');
    this.next.sweepFinished();
  }

  objectSampled: HeapListener['objectSampled'] = (...event) => this.next.objectSampled(...event);
  sampleDied: HeapListener['sampleDied'] = (ref) => this.next.sampleDied(ref);
  phaseNamed: HeapListener['phaseNamed'] = (name) => this.next.phaseNamed(name);

  offClock(task: () => void): void {
    const clock = this.heap?.cacheClock;
    const wasRunning = clock?.running ?? false;
    if (clock) clock.running = false;
    task();
    if (clock) clock.running = wasRunning;
  }

  /** Between the mutator's operations, nothing is open. */
  assertIdle(): void {
    if (this.open) demand(false, `A ${this.open.kind} pause or slice never ended.`);
  }

  private start(kind: string, slices: Slice[]): void {
    this.assertIdle();
    this.open = { kind, phases: [] };
    slices.push(this.open);
  }

  private end(slices: Slice[]): void {
    demand(this.open && this.open === slices.at(-1), 'A pause or slice ended that had not started.');
    demand(this.open.phases.length > 0, `A ${this.open.kind} pause or slice had no phase.`);
    this.open = undefined;
  }
}
