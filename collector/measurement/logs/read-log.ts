/** Reads a runtime's log, or a set of them, into a Run. A followed file is read on from where reading had come. */
import path from 'node:path';
import type { Format, InputFile, InputListener } from '../../files/format';
import { EmptyFile, openInput } from '../../files/input/open';
import { searchInput } from '../../files/input/search';
import { InputError } from '../../run/errors';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import { logRun, type Source, thinSamples } from '../measured-run';
import { Readings } from '../readings';
import type { ReadingHooks } from '../runtime';
import { RUNTIMES } from '../runtimes';
import { type FileOrder, orderFiles } from './file-order';
import { type BinaryReader, type LogFormat, MAX_STAMPED_LENGTH, type TextLog, type TextReader } from './log';
import { newChunks, type Part, readLines } from './log-lines';
import { Mender } from './mending';
import { rotatedSiblings } from './rotation';
import { type Distinction, ReadAgain, Router } from './router';
import { cutShort, findStream, streamsRun } from './stream-runs';
import { holdsLog, survey } from './survey';
import { Tally } from './tally';

type Named = Omit<Source, 'status'>;

const pathsOf = (input: InputFile, { companions = [] }: RunRequest): string[] =>
  [input.path, ...companions].map((file) => path.resolve(file));

function textLog(format: LogFormat, request: RunRequest): TextLog {
  return {
    ids: format.ids,
    clock: format.clock,
    open: (readings, input) => format.open(readings, input, request) as TextReader,
    stamper() {
      const stampOf = format.stamper?.(request) ?? (() => undefined);
      return (line) => stampOf(line.length > MAX_STAMPED_LENGTH ? line.slice(0, MAX_STAMPED_LENGTH) : line);
    },
  };
}

/** Gives nothing for an empty file, as the newest of a set is just after a rotation. */
async function openCompanion(
  format: LogFormat,
  file: string,
  input: InputFile,
  listener: InputListener,
): Promise<InputFile | undefined> {
  const warn = (message: string): void => listener.warn(`${path.basename(file)}: ${message}`);
  const opened = await openInput(file, { progress: (share) => listener.progress(share), warn }).catch(
    (error: unknown) => {
      if (!(error instanceof EmptyFile)) throw error;
      warn(error.message);
    },
  );
  if (!opened) return undefined;
  const found = await searchInput(opened, (stretch) => holdsLog(format, stretch));
  if (!found) throw new InputError(`This file is not of the same kind as ${path.basename(input.path)}.`, { file });
  return found;
}

async function notesOnFiles(input: InputFile, { parts, side }: FileOrder): Promise<string[]> {
  const list = (paths: readonly string[]): string => paths.map((file) => path.basename(file)).join(', ');
  const all = [...parts, ...side];
  const turned = all.some(({ newestFirst }) => newestFirst) ? ['The newest line came first, and was read last.'] : [];
  if (all.length > 1)
    return [`Read as one log, in order of time: ${list(all.map(({ file }) => file.path))}.`, ...turned];
  const siblings = await rotatedSiblings(input.path);
  if (siblings.length === 0) return turned;
  return [`This file is read alone. It seems to be of a rotated set with ${list(siblings)}.`, ...turned];
}

async function readText(format: LogFormat, input: InputFile, named: Named, hooks: ReadingHooks): Promise<Run> {
  const { request } = named;
  const log = textLog(format, request);
  const paths = pathsOf(input, request);
  const found: Part[] = [];
  for (const [place, name] of paths.entries()) {
    if (paths.indexOf(name) < place) continue;
    const file = place === 0 ? input : await openCompanion(format, name, input, hooks.listener);
    if (file) found.push({ ...survey(file, log), place });
  }
  const order = await orderFiles(found, log);
  const remarks = { notes: await notesOnFiles(input, order), warnings: found.flatMap(({ warning }) => warning ?? []) };
  const { file } = order.parts[0];

  const apart = new Set<Distinction>(order.parts.some(({ source }) => source) ? ['source'] : []);
  for (;;) {
    const tally = new Tally(paths);
    const router = new Router({ log, file, tally, stampOf: log.stamper(), mender: new Mender(log, file) }, apart);
    const runSoFar = (status: Run['status']): Run => streamsRun(router, tally, remarks, { ...named, status });
    const follow = {
      onCaughtUp: () => router.streams.length > 0 && hooks.onPartial?.(runSoFar('running')),
      onRestart: () => router.streams.forEach(({ readings }) => readings.forgetLines(order.parts.at(-1)?.place ?? 0)),
    };
    try {
      await readLines(order.parts, order.side, router, () => log.stamper(), {
        follow: request.follow ? follow : undefined,
        onUnended: ({ envelope }, line) =>
          (tally.lastLine = { line, cutIf: envelope ? ['garbled'] : ['unused', 'foreign', 'garbled'] }),
        afterChunk(share) {
          for (const { readings } of router.streams) {
            thinSamples(readings);
            readings.reserve(share);
          }
        },
      });
      router.close();
      // The process that is asked for may have been taken for another's restart.
      const isHidden = !findStream(router.named(), request.stream) && router.streams.some((s) => s.processes.size > 1);
      if (isHidden) throw new ReadAgain('process');
      if (!router.guesses && router.streams.some(({ reader }) => reader.facts().isMixed))
        throw new ReadAgain('continuity');
    } catch (error) {
      if (!(error instanceof ReadAgain) || apart.has(error.distinction)) throw error;
      apart.add(error.distinction);
      // What looked like a second process may have been a copy of the first.
      if (error.distinction === 'repeats') apart.delete('continuity');
      continue;
    }
    if (tally.understood) return runSoFar('complete');
    const garbled = tally.garbled.count > 0 ? ` The first that is garbled is ${tally.where(tally.garbled.first)}.` : '';
    throw new InputError(`The file looks like a log (${format.title}), but none of its lines can be read.${garbled}`, {
      file: input.path,
    });
  }
}

async function readBinary(
  format: LogFormat,
  input: InputFile,
  [reader, readings]: [BinaryReader, Readings],
  named: Named,
  hooks: ReadingHooks,
): Promise<Run> {
  const file = pathsOf(input, named.request).find((other) => other !== path.resolve(input.path));
  if (file) throw new InputError(`A log of this kind (${format.title}) is read one file at a time.`, { file });
  const runSoFar = (status: Run['status']): Run => {
    const facts = reader.facts();
    const warnings = [...cutShort(status, facts.unfinished), ...(facts.warnings ?? [])];
    return logRun(readings, { ...facts, warnings }, { ...named, status });
  };
  const chunks = input.bytes({ follow: named.request.follow, onRestart: () => reader.restart() });
  for await (const chunk of newChunks(chunks, () => hooks.onPartial?.(runSoFar('running')))) reader.bytes(chunk);
  return runSoFar('complete');
}

/** With `request.follow` this ends only if the file is packed. What `hooks.listener` is told is not in the Run. */
export async function readLog(
  format: Format,
  input: InputFile,
  request: RunRequest,
  hooks: ReadingHooks,
): Promise<Run> {
  const runtime = RUNTIMES.find(({ logs }) => logs.some((log) => log === format));
  const log = runtime?.logs.find((log) => log === format);
  if (!runtime || !log) throw new Error(`${format.name} is not a log format.`);
  const named = { request, name: path.basename(input.path), format: log.name, runtime: runtime.name };
  const readings = new Readings();
  const reader = log.open(readings, input, request);
  return 'bytes' in reader
    ? readBinary(log, input, [reader, readings], named, hooks)
    : readText(log, input, named, hooks);
}
