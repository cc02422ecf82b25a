/** Reads a heap or allocs profile in pprof's protocol buffer. The decoder takes anything, so all of it is checked here. */
import { Profile } from 'pprof-format';
import type { InputFile } from '../../files/format';
import { InputError } from '../../run/errors';
import { formatCount } from '../../run/format';
import { formatBytes, MB } from '../../run/units';
import { addAmounts, type Amounts, type HeapProfile } from './heap-profile';
import type { GoStacks } from './stacks';
import { Damage, Overrun, Varints } from './varints';

const MAX_PROFILE_BYTES = 128 * MB;
/** Samples, locations, functions and strings together. */
const MAX_RECORDS = 2_000_000;
/** Go itself records at most 1,024. */
const MAX_STACK_FRAMES = 4096;
const WIRE_TYPES = 8;
const [VARINT, SIZED] = [0, 2];
const [SAMPLE_TYPE, LAST_TABLE, PERIOD_TYPE, LAST_FIELD] = [1, 6, 11, 15];
/** How a value type begins: its first field, a number. */
const TYPE_NAME_TAG = 8;
const COLUMNS = { bytes: 'alloc_space', count: 'alloc_objects', liveBytes: 'inuse_space', liveCount: 'inuse_objects' };

/** A sound profile of something else. */
export class OtherProfile extends InputError {}

/** Passes one field of the profile. Gives its first byte if it is a value type. */
function skipField(cursor: Varints): number | undefined {
  const tag = cursor.next();
  const [field, wireType] = [Math.floor(tag / WIRE_TYPES), tag % WIRE_TYPES];
  if (field === 0 || !(wireType === SIZED || (wireType === VARINT && field > LAST_TABLE))) {
    throw new Damage(`byte ${cursor.at} begins no field of a profile`);
  }
  const value = cursor.next();
  const first = wireType === SIZED ? cursor.take(value)[0] : undefined;
  return field === SAMPLE_TYPE || field === PERIOD_TYPE ? first : undefined;
}

/** It has no signature, but every writer names a type among its first few fields. */
export function isPprof({ head }: InputFile): boolean {
  const cursor = new Varints(head);
  try {
    for (let fields = 0; fields < LAST_FIELD; fields++) if (skipField(cursor) === TYPE_NAME_TAG) return true;
  } catch {
    // Then it is something else.
  }
  return false;
}

async function decode(input: InputFile): Promise<Profile> {
  const chunks: Buffer[] = [];
  let sizeBytes = 0;
  const tooLarge = (limit: string): InputError =>
    new InputError(`The limit for a profile is ${limit}.`, { file: input.path });
  for await (const chunk of input.bytes()) {
    if ((sizeBytes += chunk.length) > MAX_PROFILE_BYTES) throw tooLarge(`${formatBytes(MAX_PROFILE_BYTES)}, unpacked`);
    chunks.push(Buffer.from(chunk));
  }
  const cursor = new Varints(Buffer.concat(chunks));
  for (let records = 0; !cursor.atEnd; records++) {
    if (records === MAX_RECORDS) throw tooLarge(`${formatCount(MAX_RECORDS)} records`);
    skipField(cursor);
  }
  try {
    return Profile.decode(cursor.bytes);
  } catch {
    throw new Damage('a record cannot be decoded');
  }
}

/** The decoder gives every number as unsigned. */
const signed = (value: number | bigint): number => Number(typeof value === 'bigint' ? BigInt.asIntN(64, value) : value);

function defined<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new Damage(`${what} is missing, as when a file is cut short`);
  return value;
}

function toHeapProfile(profile: Profile, file: string, stacks: GoStacks): HeapProfile {
  const text = (index: number | bigint): string => defined(profile.stringTable.strings[Number(index)], 'a name');
  const types = profile.sampleType.map(({ type }) => text(type));
  defined(types[0], 'the type of its samples');
  const isDelta = Number(profile.durationNanos) > 0;
  if (!Object.values(COLUMNS).every((name) => types.includes(name))) {
    const kind = profile.periodType ? text(profile.periodType.type) : '';
    throw new OtherProfile(
      `This is a pprof profile of ${kind === 'cpu' ? 'CPU time' : types.join(' and ')}, not of a Go heap. ` +
        'Record one with `go test -memprofile`, from /debug/pprof/heap, or with pprof.WriteHeapProfile.',
      { file },
    );
  }

  const functions = new Map(profile.function.map((each) => [String(each.id), each]));
  const locations = new Map(
    profile.location.map(({ id, address, line: lines }) => {
      const sources = lines.map(({ functionId, line }) => {
        const { name, filename } = defined(functions.get(String(functionId)), 'a function');
        return {
          file: text(filename) || null,
          line: signed(line) > 0 ? signed(line) : null,
          function: text(name) || null,
        };
      });
      if (sources.length === 0) sources.push({ file: null, line: null, function: `0x${address.toString(16)}` });
      return [String(id), sources.map((source) => stacks.frame(source))];
    }),
  );
  const byStack = new Map<number, Amounts>();
  for (const { locationId, value } of profile.sample) {
    if (value.length !== types.length) throw new Damage('a sample has the wrong number of values');
    const [bytes, count, liveBytes, liveCount] = Object.values(COLUMNS).map((name) =>
      signed(value[types.indexOf(name)]),
    );
    const live = isDelta ? { liveBytes: 0, liveCount: 0 } : { liveBytes, liveCount };
    if (!(Math.min(bytes, count, live.liveBytes, live.liveCount) >= 0)) {
      throw new InputError('This profile has negative sizes, as the difference of two has. Open the two instead.', {
        file,
      });
    }
    const frames: number[] = [];
    for (const id of locationId) {
      for (const frame of defined(locations.get(String(id)), 'a location')) {
        if (frames.push(frame) > MAX_STACK_FRAMES) throw new Damage(`a stack has over ${MAX_STACK_FRAMES} frames`);
      }
    }
    addAmounts(byStack, stacks.stack(frames), { bytes, count, ...live });
  }
  return {
    file,
    takenAtMs: Number(profile.timeNanos) / 1e6 || NaN,
    isDelta,
    isExact: Number(profile.period) === 1,
    byStack,
  };
}

export async function readPprof(input: InputFile, stacks: GoStacks): Promise<HeapProfile> {
  try {
    return toHeapProfile(await decode(input), input.path, stacks);
  } catch (error) {
    if (!(error instanceof Overrun || error instanceof Damage)) throw error;
    const fault = error instanceof Damage ? `damaged: ${error.message}` : 'cut short, and none of it can be trusted';
    throw new InputError(`The profile is ${fault}.`, { file: input.path });
  }
}
