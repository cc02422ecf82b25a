/**
 * Colours that advance by two each cycle instead of being swapped, so that garbage stays garbage however late its page
 * is swept. They are odd, and wrap round in a byte. Invariant: only `black` and `safeWhite` are safe from sweeping;
 * every other odd value is a shade of purple.
 */
import { COLLECTOR_BYTE_MASK, type Ref } from '../../heap/layout';
import type { Sweeper } from '../../spaces/page';

const STEP = 2;

/** After this many cycles, the next black would be the colour of the oldest garbage in a page left unswept. */
export const MAX_UNSWEPT_CYCLES = (COLLECTOR_BYTE_MASK + 1) / STEP - 1;

export const whiteBefore = (black: number): number => (black - STEP) & COLLECTOR_BYTE_MASK;

export class Colors implements Sweeper {
  /** Marked and new objects have it. */
  black = 5;
  /** White while the collector traces. Otherwise it equals `black`, which makes white the newest purple. */
  safeWhite = this.black;

  constructor(private readonly bytes: Uint8Array) {}

  get isTracing(): boolean {
    return this.safeWhite !== this.black;
  }

  /** Turns every black object white, without touching one. */
  startTracing(): void {
    this.safeWhite = this.black;
    this.black = (this.black + STEP) & COLLECTOR_BYTE_MASK;
  }

  /** Turns every white object purple, likewise. */
  finishTracing(): void {
    this.safeWhite = this.black;
  }

  survives(ref: Ref): boolean {
    const color = this.bytes[ref];
    return color === this.black || color === this.safeWhite;
  }
}
