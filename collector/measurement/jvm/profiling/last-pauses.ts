/**
 * A JVM that dies loses the last second of its recording, which is when its heap ran out. Its GC log is written line by
 * line, so the pauses of that second are taken from there.
 */
import fs from 'node:fs';
import path from 'node:path';
import { MB } from '../../../run/units';
import type { HeapState } from '../jfr/gc-events';
import { endOf } from '../jfr/pauses';
import type { Recording } from '../jfr/recording';
import { parsePauseName } from '../pause-names';

const PAUSE = /^\[(\d+)ms\] GC\((\d+)\) Pause (.*?)(?: (\d+)M->(\d+)M\((\d+)M\))? ([\d.,]+)ms\r?$/gm;
/** The log's clock counts whole milliseconds. */
const ROUNDING_MS = 2;

const logOf = (scratch: string, pid: number | string): string => path.join(scratch, `gc-${pid}.log`);

export const gcLogOption = (scratch: string): string => `-Xlog:gc:file=${logOf(scratch, '%p')}:timemillis`;

export function addLastPauses({ gc, first }: Recording, scratch: string, pid: number): void {
  const log = logOf(scratch, pid);
  if (!fs.existsSync(log)) return;
  const recordedMs = gc.pauses.reduce((latest, pause) => Math.max(latest, endOf(pause)), 0) + ROUNDING_MS;
  for (const [, wallMs, id, text, before, after, committed, duration] of fs
    .readFileSync(log, 'latin1')
    .matchAll(PAUSE)) {
    const endMs = Number(wallMs) - Number(first.startNs) / 1e6;
    if (endMs <= recordedMs) continue;
    const durationMs = Number(duration.replace(',', '.'));
    const { kind, cause } = parsePauseName(text);
    const [gcId, startMs] = [Number(id), endMs - durationMs];
    gc.pauses.push({ gcId, name: kind, startMs, durationMs });
    if (cause === undefined || before === undefined) continue;
    const heapAt = (timeMs: number, used: string): HeapState => ({
      timeMs,
      usedBytes: Number(used) * MB,
      committedBytes: Number(committed) * MB,
      spaces: [],
    });
    gc.collections.set(gcId, {
      ...gc.collections.get(gcId),
      cause,
      before: heapAt(startMs, before),
      after: heapAt(endMs, after),
    });
  }
}
