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

export class Snapshots {
  private kept: (readonly LoggedSnapshot[])[] = [];
  private latest: readonly LoggedSnapshot[] = [];
  private pauses = 0;
  private stride = 1;

  /** Those of one pause. */
  add(snapshots: readonly LoggedSnapshot[]): void {
    this.latest = snapshots;
    if (this.pauses++ % this.stride !== 0) return;
    if (this.kept.push(snapshots) < MAX_SNAPSHOTS / 2) return;
    this.kept = this.kept.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }

  all(): LoggedSnapshot[] {
    return [...new Set([...this.kept, this.latest])].flat();
  }
}
