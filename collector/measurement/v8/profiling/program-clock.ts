/**
 * The axis on which growth is judged: the bytes that the program has allocated, Buffers included. Unlike time, it does
 * not depend on how busy the machine is. Unlike the heap's own clock, it stands still while the program idles, loads its
 * dependencies or is read by the probe, none of which may look like a leak that has stopped.
 */
import { interpolate } from '../../../run/columns/search';
import type { Samples } from './samples';
import type { Look } from './timeline';

/** Loading leaves at least this share of what it allocates as modules. Where it has not, it was the program's work. */
const MIN_MODULES_SHARE = 0.1;

export class ProgramClock {
  /** What it shows at each look. */
  readonly atLooks: readonly number[];
  readonly endBytes: number;
  private readonly heapClockBytes: readonly number[];
  private readonly timesMs: readonly number[];

  /** `unheldBytes` is what the heap has gained outside the program's holders, which the modules are part of. */
  constructor(looks: readonly Look[], { work, loading }: Samples, unheldBytes: number) {
    const reloadingShare = Math.max(0, 1 - unheldBytes / (MIN_MODULES_SHARE * loading.bytesBy(Infinity))) || 0;
    let externalBytes = 0;
    this.atLooks = looks.map((look, at) => {
      if (at > 0) externalBytes += Math.max(0, look.externalBytes - looks[at - 1].externalBytes);
      return work.bytesBy(look.clockBytes) + reloadingShare * loading.bytesBy(look.clockBytes) + externalBytes;
    });
    this.endBytes = this.atLooks[looks.length - 1];
    this.heapClockBytes = looks.map(({ clockBytes }) => clockBytes);
    this.timesMs = looks.map(({ timeMs }) => timeMs);
  }

  /** What it showed when the heap's clock showed this. */
  of(heapClockBytes: number): number {
    return interpolate(this.heapClockBytes, this.atLooks, heapClockBytes);
  }

  timeAt(bytes: number): number {
    return interpolate(this.atLooks, this.timesMs, bytes);
  }
}
