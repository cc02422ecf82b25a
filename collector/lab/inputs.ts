/** What can be told of an input before it is run. */
import path from 'node:path';
import { withFiles } from '../engine/file-sets';
import { findFormat } from '../engine/formats';
import { openInput, UNHEARD } from '../files/input/open';
import { isScript } from '../simulation/program-files';
import { groupBy } from './model/group';

/** A built-in workload, which is named without a path, or a file of code. */
export const isProgram = (input: string): boolean => !path.isAbsolute(input) || isScript(input);

/** Whether it is a log or a saved run, which no other collector can repeat. A file that cannot be read is not. */
export async function isRecorded(input: string): Promise<boolean> {
  if (isProgram(input)) return false;
  try {
    const { input: file } = await withFiles({ input }, UNHEARD);
    return (await findFormat(await openInput(file, UNHEARD))).format.kind !== 'trace';
  } catch {
    // Running it reports the same failure, in its place among the others.
    return false;
  }
}

/** The file's name, without the endings of programs. */
export const nameOfInput = (input: string): string => path.basename(input).replace(/\.(workload\.\w+|rkt)$/, '');

/** Their names, with as much of their folders as tells them apart. */
export function labelInputs(inputs: readonly string[]): string[] {
  const tail = (input: string, depth: number): string =>
    [...input.split(path.sep).slice(-depth, -1), nameOfInput(input)].join('/');
  const namesakes = groupBy([...new Set(inputs)], nameOfInput);
  return inputs.map((input) => {
    const others = namesakes.get(nameOfInput(input))?.filter((other) => other !== input) ?? [];
    const clashes = (depth: number): boolean => others.some((other) => tail(other, depth) === tail(input, depth));
    for (let depth = 1; depth <= input.split(path.sep).length; depth++) if (!clashes(depth)) return tail(input, depth);
    return input;
  });
}
