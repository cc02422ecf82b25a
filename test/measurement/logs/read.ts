import path from 'node:path';
import { findFormat } from '../../../collector/engine/formats';
import { openInput, UNHEARD } from '../../../collector/files/input/open';
import { type LogHooks, readLog } from '../../../collector/measurement/logs/read-log';
import type { RunRequest } from '../../../collector/run/request';
import type { Run } from '../../../collector/run/run';
import { scratch } from '../../support/scratch';

export const sample = (name: string) => path.resolve(__dirname, '../../../samples/logs', name);
export const fixture = (name: string) => path.resolve(__dirname, '../../fixtures/log-faults', name);

export async function read(file: string, request: Partial<RunRequest> = {}, hooks: Partial<LogHooks> = {}) {
  const { listener = UNHEARD } = hooks;
  const { format, file: input } = await findFormat(await openInput(file, listener));
  return readLog(format, input, { input: file, ...request }, { ...hooks, listener });
}

export const readContent = (content: string | Uint8Array, request: Partial<RunRequest> = {}) =>
  read(scratch({ 'gc.log': content })('gc.log'), request);

export const readLines = (lines: string[], request: Partial<RunRequest> = {}) =>
  readContent(`${lines.join('\n')}\n`, request);

export const rounded = (values: ArrayLike<number> = []) => Array.from(values, (value) => Number(value.toFixed(3)));
export const megabytes = (values?: Float64Array) => rounded(values?.map((bytes) => bytes / 2 ** 20));
export const kinds = ({ pauses }: Run) => Array.from(pauses?.kind ?? [], (kind) => pauses?.kindNames[kind]);
export const causes = ({ pauses }: Run) => Array.from(pauses?.cause ?? [], (cause) => pauses?.causeNames?.[cause]);
export const counter = (run: Run, key: string) => run.pauses?.counters.find((column) => column.key === key)?.values;
export const total = (run: Run, key: string) => run.counters.find((figure) => figure.key === key)?.value;
export const phases = (run: Run) => Object.fromEntries(run.pauses?.phases.map((p) => [p.name, rounded(p.ms)]) ?? []);
export const tracks = (run: Run) => Object.fromEntries(run.tracks.map((t) => [t.name, rounded(t.durationMs)]));

/** A record of QCGC's log. A boolean is a flag, followed by uninitialised bytes. */
export function qcgcRecord(timeMs: number, event: number, ...fields: (number | boolean)[]) {
  const record = Buffer.alloc(13 + 8 * fields.length, 0xa5);
  record.writeUInt32LE(Math.floor(timeMs / 1000), 0);
  record.writeUInt32LE((timeMs % 1000) * 1e6, 4);
  record[8] = event;
  record.writeUInt32LE(8 * fields.length, 9);
  fields.forEach((field, index) => {
    if (typeof field === 'boolean') record[13 + 8 * index] = Number(field);
    else record.writeBigUInt64LE(BigInt(field), 13 + 8 * index);
  });
  return record;
}

/** From the generational build: an incremental mark, then a minor collection. */
export const QCGC_LOG = Buffer.concat([
  qcgcRecord(0, 0, 2 ** 20),
  qcgcRecord(1, 4, 3),
  qcgcRecord(10, 6, true, 5),
  qcgcRecord(12, 7, true, 0),
  qcgcRecord(999, 6, false, 9),
  qcgcRecord(1002, 7, false, 0),
  qcgcRecord(1003, 2, 2, true, 0),
  qcgcRecord(1007, 3, 2, 64512, 16128),
  qcgcRecord(1010, 1),
]);

export const PYPY_LOG = [
  '[20000000000001] {jit-tracing',
  '[200000000003e9] {gc-minor',
  '[200000000007d1] {gc-minor-walkroots',
  '[20000000000bb9] gc-minor-walkroots}',
  'minor collect, total memory used: 3145728',
  '[20000000000fa2] gc-minor}',
  '[20000000001389] jit-tracing}',
  '[20000000001771] {gc-collect-step',
  'starting gc state:  SWEEPING',
  '[20000000001b59] {gc-collect-done',
  'arenas:                7  =>  8',
  'bytes used in arenas:  1048576',
  'bytes raw-malloced:    2097152  =>  1048576',
  '[20000000001f41] gc-collect-done}',
  '[20000000002711] gc-collect-step}',
];
