/** The arenas that a log shows around its pauses. An even spread of pauses is kept, and the last. */
import type { Moment } from '../run/memory';

const MAX_SNAPSHOTS = 256;

/** A region or a space. */
export interface LoggedArena {
  readonly address: number;
  readonly space: string;
  readonly sizeBytes: number;
  readonly allocatedBytes: number;
  readonly freeBytes: number;
}

export interface LoggedSnapshot extends Moment {
  readonly label: string;
  readonly pause: number;
  readonly arenas: readonly LoggedArena[];
}

export interface ArenasAround {
  readonly before?: readonly LoggedArena[];
  readonly after?: readonly LoggedArena[];
}

interface ShownPause {
  readonly pause: number;
  readonly startMs: number;
  readonly endMs: number;
  readonly clockBytes: number;
  arenas(): ArenasAround;
}

function snapshotsOf(shown: ShownPause): LoggedSnapshot[] {
  const { pause, clockBytes } = shown;
  const at = (label: string, timeMs: number, arenas: ArenasAround['after']): LoggedSnapshot[] =>
    arenas ? [{ label, timeMs, clockBytes, pause, arenas }] : [];
  const { before, after } = shown.arenas();
  return [...at('before collection', shown.startMs, before), ...at('after collection', shown.endMs, after)];
}

export class Snapshots {
  private kept: LoggedSnapshot[][] = [];
  private latest: ShownPause | undefined = undefined;
  private pauses = 0;
  private stride = 1;

  add(shown: ShownPause): void {
    this.latest = shown;
    if (this.pauses++ % this.stride !== 0) return;
    if (this.kept.push(snapshotsOf(shown)) < MAX_SNAPSHOTS / 2) return;
    this.kept = this.kept.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }

  all(): LoggedSnapshot[] {
    const { kept, latest } = this;
    const isKept = (this.pauses - 1) % this.stride === 0;
    return [...kept.flat(), ...(latest && !isKept ? snapshotsOf(latest) : [])];
  }
}
