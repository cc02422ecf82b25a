/** A Run from a file that shows one moment of a V8 heap, and so has no time, pauses or levels. */
import path from 'node:path';
import type { InputFile } from '../../files/format';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import { logRun } from '../measured-run';
import { Readings } from '../readings';

export function stillRun(input: InputFile, request: RunRequest, format: string, notes: readonly string[]): Run {
  const why = `A .${format} has no timeline. "gclens profile -- node PROGRAM" records one.`;
  const missing = { pauses: why, memory: why, arenas: why, time: why };
  return logRun(
    new Readings(),
    { collector: 'V8', logsPauses: false, growthIsAllocation: false, missing, notes },
    { request, name: path.basename(input.path), kind: 'profile', format, runtime: 'v8', status: 'complete' },
  );
}
