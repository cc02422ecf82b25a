/**
 * Reads heaptrack's files. A raw one has addresses, and so exact lifetimes; an interpreted one has source lines.
 * Given both, the raw file is replayed with the stacks of its twin. Invariant: files of two runs are never joined.
 */
import path from 'node:path';
import type { InputFile, InputListener } from '../../files/format';
import { openInput, UNHEARD } from '../../files/input/open';
import type { CounterLabel, CounterTotal } from '../../run/counters';
import { InputError } from '../../run/errors';
import { Blocks } from './blocks';
import { HeaptrackRecords, isHeaptrack, isRaw } from './heaptrack-records';
import { passBetween, scanLines } from './scan-lines';
import { isLocalFile, SourceFinder } from '../../files/source-finder';
import { type Caller, StackSites } from './stack-sites';
import type { TraceContext, TraceFormat } from './trace-format';

/** How much of the progress bar goes on comparing twins. */
const SURVEY_SHARE = 0.4;

const TEMPORARIES: CounterLabel = {
  key: 'heaptrackTemporaries',
  label: 'Temporary, as heaptrack_print counts',
  unit: 'count',
};

interface Twins {
  readonly twinPath: string;
  readonly raw: InputFile;
  /** The tables of the interpreted one. */
  readonly stacks: HeaptrackRecords;
}

async function survey(input: InputFile, { progress }: InputListener): Promise<HeaptrackRecords> {
  const records = new HeaptrackRecords(input);
  await scanLines(await openInput(input.path, { ...UNHEARD, progress }), records, UNHEARD);
  return records;
}

/** Throws unless the two files hold the same stack nodes and the same allocations, in the same order. */
async function join(input: InputFile, twinPath: string, listener: InputListener): Promise<Twins> {
  const refusal = (reason: string): InputError =>
    new InputError(`This file cannot be joined to ${path.basename(input.path)}: ${reason}.`, { file: twinPath });
  const twin = await openInput(twinPath, UNHEARD);
  if (!isHeaptrack(twin) || isRaw(twin) === isRaw(input)) {
    throw refusal('that takes one raw and one interpreted heaptrack file');
  }
  const own = await survey(input, passBetween(0, SURVEY_SHARE / 2, listener));
  const other = await survey(twin, passBetween(SURVEY_SHARE / 2, SURVEY_SHARE, listener));
  if (own.allocationCount !== other.allocationCount || own.digest !== other.digest) {
    throw refusal('they are not of the same run, or one is cut short');
  }
  return isRaw(input) ? { twinPath, raw: input, stacks: other } : { twinPath, raw: twin, stacks: own };
}

/** A twin that was asked for must match. One that merely lies beside the file, `NAME.raw.zst` by `NAME.zst`, may not. */
async function findTwin(input: InputFile, { request, listener }: TraceContext): Promise<Twins | undefined> {
  const { companions = [] } = request;
  if (companions.length > 1) {
    throw new InputError('A heaptrack file can be joined to one other only, its twin.', { file: input.path });
  }
  if (companions.length === 1) return join(input, companions[0], listener);
  const stem = input.path.replace(/(\.raw)?(\.zst|\.gz)?$/, isRaw(input) ? '' : '.raw');
  for (const candidate of [`${stem}.zst`, `${stem}.gz`, stem]) {
    if (candidate === input.path || !isLocalFile(candidate)) continue;
    try {
      return await join(input, candidate, listener);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

function noteFor(raw: boolean, twins: Twins | undefined): string {
  if (twins) return `Joined to its twin, ${path.basename(twins.twinPath)}: lifetimes are exact, with source lines.`;
  return raw
    ? 'A raw heaptrack file has exact lifetimes but no source lines. For both, keep its interpreted twin beside it.'
    : 'Lifetimes and fragmentation are approximate: an interpreted heaptrack file does not say which of several equal ' +
        'blocks was freed. Totals are exact. For exact lifetimes, record with heaptrack -r and keep both files together.';
}

async function read(input: InputFile, context: TraceContext): Promise<void> {
  const { sink, request, listener, note } = context;
  const twins = await findTwin(input, context);
  note(noteFor(isRaw(input), twins));
  const raw = twins?.raw ?? input;
  const replayed = twins ? await openInput(raw.path, passBetween(SURVEY_SHARE, 1, listener)) : input;
  const hasAddresses = twins !== undefined || isRaw(input);
  const stacks = new StackSites(sink, new SourceFinder(input.path, request.workspaceRoots));
  const callersByNode: (Caller | undefined)[] = [];
  const records: HeaptrackRecords = new HeaptrackRecords(raw, {
    allocated(address, sizeBytes, node) {
      // Filled in order, so that the array stays a fast one.
      while (callersByNode.length <= node) callersByNode.push(undefined);
      const caller = (callersByNode[node] ??= stacks.callerFor((twins?.stacks ?? records).stackOf(node)));
      blocks.allocate(address, sizeBytes, caller);
    },
    freed: (address) => blocks.free(address),
  });
  const interpreted = hasAddresses ? twins?.stacks : records;
  const counters = (): CounterTotal[] => (interpreted ? [{ ...TEMPORARIES, value: interpreted.temporaryCount }] : []);
  const blocks = new Blocks(context, { stacks, hasAddresses, counters });
  await blocks.scan(replayed, records);
}

export const heaptrackFormat: TraceFormat = {
  name: 'heaptrack',
  title: 'heaptrack files, interpreted or raw',
  kind: 'trace',
  joinsFiles: true,
  detect: isHeaptrack,
  read,
};
