/** Reads a heap profile written with `debug=1`. Its figures are the samples' own, and are scaled here as Go does. */
import type { InputFile, InputListener } from '../../files/format';
import { withoutColors } from '../../files/input/text';
import { InputError } from '../../run/errors';
import { addAmounts, type Amounts, type HeapProfile } from './heap-profile';
import type { GoStacks } from './stacks';

const FIGURES = String.raw`(\d{1,18}): +(\d{1,18}) +\[(\d{1,18}): +(\d{1,18})\] +@`;
/** It gives twice the mean gap between samples. */
const HEADER = new RegExp(String.raw`^[ \t]*heap profile: ${FIGURES} heap/(\d+)[ \t]*$`, 'm');
const RECORD = new RegExp(`^${FIGURES}`);
const FRAME = /^#\s+(0x[\da-f]+)(?:\s+(\S.*?)\+0x[\da-f]+\s+(\S.*):(\d{1,9}))?$/;
const LAST_COLLECTION = /^# LastGC = (\d+)$/;
const STATISTICS = '# runtime.MemStats';
/** More than any frame takes. */
const MAX_LINE_LENGTH = 4096;

export const isPprofText = ({ headText }: InputFile): boolean => HEADER.test(headText);

/** An object of this size is sampled with a chance of 1 - e^(-size / period). */
function scaled(count: number, bytes: number, periodBytes: number): [count: number, bytes: number] {
  if (count === 0 || bytes === 0) return [0, 0];
  const scale = periodBytes <= 1 ? 1 : -1 / Math.expm1(-bytes / count / periodBytes);
  return [Math.trunc(count * scale), Math.trunc(bytes * scale)];
}

export async function readPprofText(input: InputFile, stacks: GoStacks, listener: InputListener): Promise<HeapProfile> {
  const byStack = new Map<number, Amounts>();
  let header: { samples: number; periodBytes: number } | undefined;
  let record: { amounts: Amounts; frames: number[] } | undefined;
  let [line, samples, takenAtMs, hasEnded] = [0, 0, NaN, false];
  const endRecord = (): void => record && addAmounts(byStack, stacks.stack(record.frames), record.amounts);

  const read = (text: string): void => {
    const opening = HEADER.exec(text);
    if (opening && header) {
      throw new InputError('A second profile starts here. Give each a file of its own.', { file: input.path, line });
    }
    if (opening) header = { samples: Number(opening[3]), periodBytes: Number(opening[5]) / 2 };
    if (!header) return;
    hasEnded ||= text === STATISTICS;
    takenAtMs = Number(LAST_COLLECTION.exec(text)?.[1]) / 1e6 || takenAtMs;
    const figures = RECORD.exec(text)?.map(Number);
    if (figures) {
      endRecord();
      samples += figures[3];
      const [liveCount, liveBytes] = scaled(figures[1], figures[2], header.periodBytes);
      const [count, bytes] = scaled(figures[3], figures[4], header.periodBytes);
      record = { amounts: { bytes, count, liveBytes, liveCount }, frames: [] };
    }
    const [, address, name = address, file = null, at] = FRAME.exec(text) ?? [];
    if (address) record?.frames.push(stacks.frame({ file, line: Number(at) || null, function: name }));
  };
  for await (const chunk of input.lines()) {
    for (const text of withoutColors(chunk).toString().replace(/\n$/, '').split('\n')) {
      line++;
      read(text.slice(0, MAX_LINE_LENGTH).trim());
    }
  }
  endRecord();

  if (!header || samples !== header.samples) {
    const counts = `its first line counts ${header?.samples ?? 0} samples, and ${samples} follow`;
    throw new InputError(`The profile is cut short or damaged: ${counts}.`, { file: input.path, line });
  }
  if (!hasEnded) listener.warn('The profile lacks its closing statistics, so its last stack may be cut short.');
  return { file: input.path, takenAtMs, isDelta: false, isExact: header.periodBytes === 1, byStack };
}
