/** The chunks of one JVM, and what has been gathered from them. Times count from the start of the first that was read. */
import type { Places } from '../places';
import { Allocations } from './allocations';
import { Chunk, type Handlers } from './binary/chunk';
import type { Header } from './binary/header';
import type { Metadata } from './binary/metadata';
import type { RawChunk } from './binary/split';
import { DirectBuffers } from './direct-buffers';
import { GcEvents } from './gc-events';
import { JvmFacts } from './jvm-facts';
import { Regions } from './regions';
import { Stacks } from './stacks';
import { Survivors } from './survivors';

/** A JVM starts each chunk as it ends the last. */
const SEAM_MS = 50;
/** How far a JVM's ticks may drift from the wall clock between two of its recordings. */
const DRIFT_MS = 1000;

/** When the ticks were zero, which is when the JVM or the machine started. */
const epochMs = ({ startNs, startTicks, ticksPerMs }: Header): number =>
  Number(startNs) / 1e6 - startTicks / ticksPerMs;

const idOf = ({ startNs, startTicks }: Header): string => `${startNs} ${startTicks}`;

export class Recording {
  readonly stacks: Stacks;
  readonly gc: GcEvents;
  readonly allocations: Allocations;
  readonly survivors: Survivors;
  readonly regions = new Regions();
  readonly directBuffers = new DirectBuffers();
  readonly facts = new JvmFacts();
  /** Of each chunk that could be read. */
  readonly spans: { readonly startMs: number; readonly durationMs: number }[] = [];
  readonly warnings: string[] = [];
  /** Its last chunk is whole, so the JVM had its chance to write the survivors. */
  isFinished = true;
  /** A search from the roots was asked for. The file does not say, so only whoever made it can. */
  wasSearched = false;
  private readonly handlers: Handlers;
  private readonly chunkIds = new Set<string>();
  private metadata: Metadata | undefined;

  constructor(
    readonly first: Header,
    places: Places,
  ) {
    this.stacks = new Stacks(places);
    this.gc = new GcEvents(this.stacks);
    this.allocations = new Allocations(this.stacks);
    this.survivors = new Survivors(this.stacks, places);
    const parts = [this.gc, this.allocations, this.survivors, this.regions, this.directBuffers, this.facts];
    this.handlers = Object.fromEntries(parts.flatMap(({ handlers }) => Object.entries(handlers)));
  }

  /** Files can be joined end to end. async-profiler adds its chunks, on a clock of its own, to the JVM's of the same time. */
  owns(header: Header): boolean {
    const startMs = this.startMsOf(header);
    const touches = ({ startMs: from, durationMs }: Recording['spans'][number]): boolean =>
      startMs <= from + durationMs + SEAM_MS && startMs + header.durationMs >= from - SEAM_MS;
    return Math.abs(epochMs(header) - epochMs(this.first)) < DRIFT_MS || this.spans.some(touches);
  }

  /** Two dumps of one recording share their earlier chunks. */
  has(header: Header): boolean {
    return this.chunkIds.has(idOf(header));
  }

  read(raw: RawChunk): Chunk {
    const chunk = new Chunk(raw, this.startMsOf(raw.header), this.metadata);
    if (!chunk.metadata) return chunk;
    this.metadata = chunk.metadata;
    this.chunkIds.add(idOf(raw.header));
    this.isFinished = raw.header.isFinished && !chunk.isCutShort;
    chunk.dispatch(this.handlers);
    this.allocations.endChunk();
    this.regions.endChunk(this.gc);
    // The header of a chunk that was cut short speaks of time that is not there.
    const durationMs = chunk.isCutShort ? chunk.latestMs - chunk.startMs : raw.header.durationMs;
    this.spans.push({ startMs: chunk.startMs, durationMs });
    return chunk;
  }

  private startMsOf({ startNs }: Header): number {
    return Number(startNs - this.first.startNs) / 1e6;
  }

  /** The stretches between two recordings of the JVM. */
  gaps(): Recording['spans'] {
    const gaps: Recording['spans'] = [];
    let endMs = NaN;
    for (const { startMs, durationMs } of this.spans.toSorted((a, b) => a.startMs - b.startMs)) {
      if (startMs - endMs > SEAM_MS) gaps.push({ startMs: endMs, durationMs: startMs - endMs });
      if (!(endMs > startMs + durationMs)) endMs = startMs + durationMs;
    }
    return gaps;
  }
}
