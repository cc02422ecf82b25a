/** The flags that say how to run an input, shared by every command that runs one. */
import fs from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { resolveInput } from '../engine/inputs';
import { UsageError } from '../run/errors';
import type { OptionValues } from '../run/options';
import type { RunRequest } from '../run/request';
import { isMeasured, type Run } from '../run/run';
import { parseBytes } from '../run/units';
import { builtinWorkloads } from '../simulation/workload/builtins';
import { reportProblem } from './terminal';

export interface RequestFlags {
  readonly collector?: string;
  readonly set?: OptionValues;
  readonly arg?: OptionValues;
  readonly heap?: number;
  readonly verify?: boolean;
  readonly json?: boolean;
}

/** Gathers a flag that is repeated as `NAME=VALUE`. */
export function assignments(text: string, earlier: OptionValues = {}): OptionValues {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}

function size(text: string): number {
  const bytes = Math.round(parseBytes(text));
  if (!(bytes > 0)) throw new InvalidArgumentError('Write a size such as 64K or 32MB.');
  return bytes;
}

export function addRequestFlags(command: Command): Command {
  return command
    .option('--collector <name>', 'the collector; "gclens collectors" lists them')
    .option('--set <option=value>', 'set an option of the collector (repeatable)', assignments)
    .option('--heap <size>', 'size the collector for a heap that starts this large, such as 256K', size)
    .option('--verify', 'check the heap with the independent verifier')
    .option('--json', 'print JSON');
}

/** Whoever types the command trusts what it names. */
export function requestFor(input: string, flags: RequestFlags): RunRequest {
  const builtins = builtinWorkloads().map(({ name }) => name);
  if (/^[\w-]+$/.test(input) && !builtins.includes(input) && !fs.existsSync(input)) {
    throw new UsageError(`Unknown workload "${input}". The built-in ones are: ${builtins.join(', ')}.`);
  }
  return {
    input: resolveInput(input),
    collector: flags.collector,
    options: flags.set,
    args: flags.arg,
    heapBytes: flags.heap,
    verify: flags.verify,
    workspaceRoots: [process.cwd()],
    trusted: true,
  };
}

/** Without the warning, recorded figures would pass for those of the collector that was asked for. */
export function warnOfUnusedFlags(runs: readonly Run[], { collector, set, heap, verify }: RequestFlags): void {
  // A saved run comes back without the trust that it was made with.
  const allRecorded = runs.every(({ input, request }) => isMeasured({ input }) || !request.trusted);
  if (runs.length === 0 || !allRecorded || !(collector ?? set ?? heap ?? verify)) return;
  reportProblem(
    { message: 'A log or a saved run is shown as recorded: the collector flags were not used.' },
    'warning',
  );
}
