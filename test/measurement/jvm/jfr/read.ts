import { openInput } from '../../../../collector/files/input/open';
import { FLIGHT_RECORDING } from '../../../../collector/measurement/jvm/jfr';
import type { RunRequest } from '../../../../collector/run/request';
import type { Run } from '../../../../collector/run/run';
import { scratch } from '../../../support/scratch';

const listener = { progress: () => undefined, warn: () => undefined };

export async function readRecording(input: string, request: Partial<RunRequest> = {}) {
  return FLIGHT_RECORDING.read(await openInput(input, listener), { input, ...request }, { listener });
}

/** `com/example/shop/Order.java:16`, wherever the sources lie. */
export function placeOf(run: Run, site: number) {
  const { file, line } = run.sites?.[site] ?? {};
  return `${file?.replace(/^.*\/(?=com\/)/, '')}:${line}`;
}

export function tally(names: Iterable<string>, amounts?: ArrayLike<number>) {
  const totals: Record<string, number> = {};
  [...names].forEach((name, index) => (totals[name] = (totals[name] ?? 0) + (amounts?.[index] ?? 1)));
  return totals;
}

export const readBytes = (bytes: Uint8Array, request: Partial<RunRequest> = {}) =>
  readRecording(scratch({ 'a.jfr': bytes })('a.jfr'), request);
