/** The memory behind direct byte buffers, which the JVM reports every few seconds and not at collections. */
import { firstAbove } from '../../../run/columns/search';
import { MB } from '../../../run/units';
import type { Handlers } from './binary/chunk';

/** The JDK's own few buffers are not worth a series. */
const LEAST_BYTES = MB;

export class DirectBuffers {
  private readonly bytesByMs = new Map<number, number>();

  readonly handlers: Handlers = {
    DirectBufferStatistics: (event) => void this.bytesByMs.set(event.startMs, event.amount('memoryUsed') || 0),
  };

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
