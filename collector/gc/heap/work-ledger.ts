/**
 * Stands between a collector and its listener, and books what the meter took: to the phase that it fell in, or else to
 * the time between pauses. Invariant: each unit on the meter is booked once.
 */
import type { CollectorEvents } from './events';
import { outOfLine } from './out-of-line';
import { PRICE, type WorkMeter } from './work';

export class WorkLedger implements CollectorEvents {
  private bookedToPhases = 0;
  private fixedWork = 0;
  /** The meter at the start of the phase under way. */
  private reading = 0;

  constructor(
    private readonly meter: WorkMeter,
    private readonly listener: CollectorEvents,
  ) {}

  get betweenPauses(): number {
    return this.meter.total - this.bookedToPhases + this.fixedWork;
  }

  pauseStarted(kind: string): void {
    this.reading = this.meter.total;
    this.fixedWork += PRICE.pause;
    this.tell('pauseStarted', kind);
  }

  phaseEnded(phase: string, work: number): void {
    const metered = this.meter.total - this.reading;
    this.reading += metered;
    this.bookedToPhases += metered;
    this.tell('phaseEnded', phase, work + metered);
  }

  pauseEnded(): void {
    this.tell('pauseEnded');
  }

  concurrentStarted(): void {
    this.reading = this.meter.total;
    this.tell('concurrentStarted');
  }

  concurrentEnded(): void {
    this.tell('concurrentEnded');
  }

  sweepStarting(): void {
    this.fixedWork += PRICE.collection;
    this.tell('sweepStarting');
  }

  sweepFinished(): void {
    this.tell('sweepFinished');
  }

  /** A listener compiled into the collector would take the collector's code with it whenever its own was thrown away. */
  private readonly tell = outOfLine(
    <Event extends keyof CollectorEvents>(event: Event, ...details: Parameters<CollectorEvents[Event]>): void =>
      Reflect.apply(this.listener[event], this.listener, details),
  );
}
