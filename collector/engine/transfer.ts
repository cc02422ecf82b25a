/** A finished Run is handed to the thread that asked for it. Copying its long columns would hold them three times over. */
import type { Run } from '../run/run';

/** Those of its pauses and tracks, which alone grow with the input. The Run is of no more use on this thread. */
export function buffersOf(run: Run): ArrayBuffer[] {
  const { pauses, tracks, otherStreams = [] } = run;
  const tables = [pauses ?? {}, ...(pauses?.phases ?? []), ...(pauses?.counters ?? []), ...tracks];
  const columns = tables.flatMap((table) => Object.values<unknown>(table)).filter((value) => ArrayBuffer.isView(value));
  const buffers = [...columns.map(({ buffer }) => buffer), ...otherStreams.flatMap(buffersOf)];
  return [...new Set(buffers)].filter((buffer) => buffer instanceof ArrayBuffer);
}
