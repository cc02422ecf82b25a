/**
 * The mutator's end of a real collector thread. The mutator colours no old object itself: it sends references.
 * Invariant: a cycle ends when the free pages run out, however fast the thread is, so addresses and pauses still repeat.
 */
import { Worker } from 'node:worker_threads';
import { packageFile } from '../../../package-file';
import type { Ref } from '../../heap/layout';
import type { Memory } from '../../heap/memory';
import type { SiteTable } from '../../heap/sites';
import * as channel from './channel';
import type { Tracer } from './marker';

/** A blocked thread gets no event from a worker that has died, so silence is the only sign. */
const SILENCE_LIMIT_MS = 30_000;

export class MarkerThread implements Tracer {
  markedBytes = 0;
  private readonly shared: channel.Channel;
  private readonly worker: Worker;
  private readonly silenceLimitMs: number;
  private filled = 0;
  /** Up to here the ring is known to have room. */
  private roomEnd = channel.RING_ENTRIES;

  constructor(
    memory: Memory,
    pageBytes: number,
    private readonly sites: SiteTable,
    { script = packageFile('dist/cyclone-marker.js'), silenceLimitMs = SILENCE_LIMIT_MS } = {},
  ) {
    this.silenceLimitMs = silenceLimitMs;
    this.shared = channel.createChannel(memory.buffer, pageBytes);
    // Node ends a worker with the thread that started it; `unref` keeps it from holding that thread open.
    this.worker = new Worker(script, { workerData: this.shared, execArgv: [] });
    this.worker.unref();
    // The next wait reports a failure. An event without a listener would end the process instead.
    this.worker.on('error', () => undefined);
  }

  start(black: number): void {
    Atomics.store(this.shared.control, channel.BLACK, black);
  }

  shade(ref: Ref): void {
    if (this.filled === this.roomEnd) {
      this.waitUntilCaughtUp(channel.EMPTIED);
      this.roomEnd = (this.filled + channel.RING_ENTRIES) | 0;
    }
    this.shared.ring[this.filled & channel.RING_MASK] = ref;
    this.filled = (this.filled + 1) | 0;
  }

  advance(): number {
    this.publish();
    return Atomics.exchange(this.shared.control, channel.UNREPORTED_WORK, 0);
  }

  isDue(freePages: number): boolean {
    return freePages <= 0;
  }

  finish(): number {
    const { control, siteWork } = this.shared;
    this.waitUntilCaughtUp(channel.TRACED);
    this.markedBytes = Atomics.exchange(control, channel.MARKED_BYTES, 0);
    for (let site = 0; site < this.sites.sources.length; site++) {
      if (siteWork[site] > 0) this.sites.charge(site, siteWork[site]);
      siteWork[site] = 0;
    }
    return this.advance();
  }

  dispose(): void {
    void this.worker.terminate();
  }

  private publish(): void {
    const { control } = this.shared;
    if (Atomics.exchange(control, channel.FILLED, this.filled) !== this.filled) Atomics.notify(control, channel.FILLED);
  }

  /** Sleeps until this position of the collector's has reached the end of what was sent. */
  private waitUntilCaughtUp(position: number): void {
    const { control } = this.shared;
    this.publish();
    for (;;) {
      const heartbeat = Atomics.load(control, channel.HEARTBEAT);
      if (Atomics.load(control, position) === this.filled) return;
      if (Atomics.wait(control, channel.HEARTBEAT, heartbeat, this.silenceLimitMs) === 'timed-out') {
        throw new Error('The marking thread does not answer. Run again with the option markingThread off.');
      }
    }
  }
}
