/** What the levels that collections left say of the growth of a snapshot's holders, all together. */
import { firstAbove, interpolate } from '../../../run/columns/search';
import type { ProgramClock } from './program-clock';
import type { Samples } from './samples';
import type { Look } from './timeline';

/** Between two full collections the live heap is taken to change evenly, unless they are over this share of the run apart. */
const MAX_EVEN_SHARE = 0.6;
/** Of what no holder accounts for, at least this share is taken to have come after loading, as optimised code does. */
const MIN_LATE_SHARE = 0.1;

/** A level at points of the program's clock. */
class Ceiling {
  private readonly ats: number[];
  private readonly bytes: number[];

  constructor(points: readonly (readonly [at: number, bytes: number])[]) {
    this.ats = points.map(([at]) => at);
    this.bytes = points.map(([, bytes]) => bytes);
  }

  /** The lowest that it was from a point to the end. */
  lowestSince(at: number): number {
    const later = this.bytes.slice(firstAbove(this.ats, at));
    return later.reduce((lowest, bytes) => Math.min(lowest, bytes), interpolate(this.ats, this.bytes, at));
  }

  /** Its last level before a point, and how long it then went unread. */
  stepAt(at: number): { readonly bytes: number; readonly length: number } {
    const next = Math.max(1, firstAbove(this.ats, at));
    return { bytes: this.bytes[next - 1], length: (this.ats.at(next) ?? Infinity) - this.ats[next - 1] };
  }
}

export class HeapGrowth {
  private readonly collected: Ceiling;
  private readonly live: Ceiling;
  private readonly external: Ceiling;
  private readonly end: Pick<Look, 'usedBytes' | 'externalBytes'>;
  /** Compiled code and small holders grow too, and are taken to do so evenly. */
  private readonly otherBytes: number;

  /** `unheldBytes` is what the heap has gained outside the holders. */
  constructor(
    looks: readonly Look[],
    private readonly clock: ProgramClock,
    { loading }: Samples,
    unheldBytes: number,
  ) {
    const last = looks[looks.length - 1];
    const loadedBytes = loading.bytesBy(last.clockBytes);
    const modulesBytes = Math.min(loadedBytes, (1 - MIN_LATE_SHARE) * unheldBytes);
    const withoutModules = ({ usedBytes, clockBytes }: Look): number =>
      usedBytes - ((modulesBytes * loading.bytesBy(clockBytes)) / loadedBytes || 0);
    const ceilingOf = (counts: (look: Look) => boolean, bytesOf = withoutModules): Ceiling =>
      new Ceiling(looks.flatMap((look, at) => (at === 0 || counts(look) ? [[clock.atLooks[at], bytesOf(look)]] : [])));

    this.collected = ceilingOf(({ after }) => after !== undefined);
    this.live = ceilingOf(({ after }) => after === 'full');
    this.external = ceilingOf(Boolean, ({ externalBytes }) => externalBytes);
    this.end = { usedBytes: withoutModules(last), externalBytes: last.externalBytes };
    this.otherBytes = unheldBytes - modulesBytes;
  }

  /** What the holders must have gained since a point. */
  leastSince(at: number): number {
    const { collected, live, external, end, clock } = this;
    const ceilings = live.stepAt(at).length <= MAX_EVEN_SHARE * clock.endBytes ? [collected, live] : [collected];
    const heapBytes = end.usedBytes - Math.min(...ceilings.map((ceiling) => ceiling.lowestSince(at)));
    const externalBytes = end.externalBytes - external.lowestSince(at);
    return heapBytes + externalBytes - this.otherBytes * (1 - at / clock.endBytes);
  }

  /** What they can have gained in the heap, unless something else was freed meanwhile. */
  mostSince(at: number): number {
    return Math.max(0, this.end.usedBytes - this.live.stepAt(at).bytes);
  }
}
