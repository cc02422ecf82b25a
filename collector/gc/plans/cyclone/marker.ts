/**
 * The collector thread's one job: tracing. Gray is not a colour: an object is gray while it is black and on the stack.
 * Invariant: only a white object is written to, so the marker may run beside a mutator that allocates and sweeps.
 */
import { IntStack } from '../../heap/int-stack';
import * as layout from '../../heap/layout';
import type { Ref } from '../../heap/layout';
import type { Memory } from '../../heap/memory';
import type { SiteTable } from '../../heap/sites';
import { scanWork } from '../../heap/work';
import type { SizeClasses } from '../../spaces/size-classes';
import { whiteBefore } from './colors';

/** The collector thread as the mutator sees it, be it simulated or real. */
export interface Tracer {
  /** The blocks marked in this cycle. Exact once `finish` has returned. */
  readonly markedBytes: number;
  /** Absent when another thread has them. */
  readonly grays?: IntStack;
  start(black: number): void;
  /** The object must be in the collected heap. */
  shade(ref: Ref): void;
  /** Gives the collector thread its turn, and returns the work done since the last. */
  advance(workBudget: number): number;
  /** Whether the mutator should end the cycle now. */
  isDue(freePages: number): boolean;
  /** Returns when no object is gray, with the work that no turn has reported. */
  finish(): number;
  isGray?(ref: Ref): boolean;
  dispose?(): void;
}

export class Marker implements Tracer {
  readonly grays = new IntStack();
  markedBytes = 0;
  private black = 0;
  private white = 0;
  private graySet?: { readonly state: string; readonly refs: Set<Ref> };
  private readonly bytes: Uint8Array;
  private readonly words: Int32Array;

  constructor(
    { bytes, words }: Pick<Memory, 'bytes' | 'words'>,
    private readonly classes: SizeClasses,
    private readonly sites: Pick<SiteTable, 'charge'>,
  ) {
    this.bytes = bytes;
    this.words = words;
  }

  start(black: number): void {
    this.black = black;
    this.white = whiteBefore(black);
    this.markedBytes = 0;
  }

  shade(ref: Ref): void {
    if (this.bytes[ref] !== this.white) return;
    this.bytes[ref] = this.black;
    this.grays.push(ref);
  }

  advance(workBudget: number): number {
    const { words, grays } = this;
    let work = 0;
    while (grays.length > 0 && work < workBudget) {
      const ref = grays.pop();
      const slotCount = layout.slotCountOf(words, ref);
      const first = layout.firstSlotWord(ref);
      for (let slot = first; slot < first + slotCount; slot++) {
        const target = words[slot];
        if (target >= layout.HEAP_START) this.shade(target);
      }
      this.markedBytes += this.classes.roundUp(layout.blockBytesOf(words, ref));
      this.sites.charge(layout.siteOf(words, ref), scanWork(slotCount));
      work += scanWork(slotCount);
    }
    return work;
  }

  isDue(): boolean {
    return this.grays.length === 0;
  }

  finish(): number {
    return this.advance(Infinity);
  }

  /** Views ask this of every object, so the stack is indexed once for each state: any push or pop changes that. */
  isGray(ref: Ref): boolean {
    if (this.grays.length === 0) return false;
    const state = `${this.black} ${this.markedBytes} ${this.grays.length}`;
    if (this.graySet?.state !== state) this.graySet = { state, refs: new Set(this.grays.view()) };
    return this.graySet.refs.has(ref);
  }
}
