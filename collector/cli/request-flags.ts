/** The flags that say how to run an input, shared by every command that runs one. */
import { type Command, InvalidArgumentError } from 'commander';
import { resolveInput } from '../engine/inputs';
import type { OptionValues } from '../heap/options';
import { parseBytes } from '../heap/units';
import type { RunRequest } from '../run/request';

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
