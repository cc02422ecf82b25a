/** The flags that say how to read a log or a profile, shared by every command that reads one. */
import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { ALL_STREAMS } from '../measurement/logs/stream-runs';
import type { RunRequest } from '../run/request';
import { type RequestFlags, requestFor } from './request-flags';

export interface InputFlags extends RequestFlags {
  readonly stream?: string;
  readonly tickRate?: number;
  readonly from?: string;
  readonly to?: string;
}

function megahertz(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a positive number.');
}

export function addInputFlags(command: Command): Command {
  return command
    .option('--stream <name>', 'which heap of a log that has several: a process, or a V8 isolate', ALL_STREAMS)
    .option('--from <time>', 'leave out what comes before this time, such as 90s, 15min or a date')
    .option('--to <time>', 'leave out what comes after it')
    .option('--tick-rate <MHz>', "the rate of a PyPy log's CPU ticks", megahertz);
}

/** The files after the first belong with it. */
export function inputRequest([input, ...others]: readonly string[], flags: InputFlags): RunRequest {
  return {
    ...requestFor(input, flags),
    companions: others.length > 0 ? others.map((other) => path.resolve(other)) : undefined,
    stream: flags.stream,
    tickRateMHz: flags.tickRate,
    from: flags.from,
    to: flags.to,
  };
}

export const filesOf = ({ input, companions = [] }: RunRequest): string[] => [input, ...companions];
