/** The memory behind direct byte buffers, which the JVM reports every few seconds and not at collections. */
import { firstAbove } from '../../../run/columns/search';
import { framesOf } from '../../../run/stack-builder';
import type { StackTable } from '../../../run/stacks';
import { MB } from '../../../run/units';
import type { Handlers } from './binary/chunk';

/** The JDK's own few buffers are not worth a series. */
const LEAST_BYTES = MB;
/** Of their limit. */
const FULL_SHARE = 0.9;

export const DIRECT_BUFFERS = 'Direct buffers';

/** Whether a collection was asked for because direct buffers had reached their limit. */
export const isForDirectMemory = (stacks: StackTable, trigger: number): boolean =>
  framesOf(stacks, trigger).some((frame) => frame.function === 'Bits.reserveMemory');

export class DirectBuffers {
  private readonly bytesByMs = new Map<number, number>();
  private limitBytes = NaN;

  readonly handlers: Handlers = {
    DirectBufferStatistics: (event) => {
      this.bytesByMs.set(event.startMs, event.amount('memoryUsed') || 0);
      this.limitBytes = event.amount('maxCapacity');
    },
  };

  /** Whether there are later reports, and all are close to the limit. */
  stayFullAfter(timeMs: number): boolean {
    const later = [...this.bytesByMs].filter(([atMs]) => atMs > timeMs);
    return later.length > 0 && later.every(([, bytes]) => bytes >= FULL_SHARE * this.limitBytes);
  }

  /** Gives the level at any time: the lower of the reports around it, so that garbage is seldom taken for alive. */
  levels(): ((timeMs: number) => number) | undefined {
    const reports = [...this.bytesByMs].sort(([a], [b]) => a - b);
    if (!reports.some(([, bytes]) => bytes >= LEAST_BYTES)) return undefined;
    const timesMs = reports.map(([timeMs]) => timeMs);
    return (timeMs) => {
      const next = firstAbove(timesMs, timeMs);
      return Math.min(reports[next - 1]?.[1] ?? NaN, reports[next]?.[1] ?? Infinity);
    };
  }
}
