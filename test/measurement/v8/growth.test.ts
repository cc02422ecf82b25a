import { describe, expect, it } from 'vitest';
import { growthOf } from '../../../collector/analysis/findings/growth';
import { CallStacks } from '../../../collector/measurement/v8/call-tree';
import { Frames } from '../../../collector/measurement/v8/frames';
import { historyOf, type Survivors } from '../../../collector/measurement/v8/profiling/growth';
import { Schedule } from '../../../collector/measurement/v8/profiling/probe/schedule';
import { Samples } from '../../../collector/measurement/v8/profiling/samples';
import { StackBuilder } from '../../../collector/run/stack-builder';
import { KB, MB } from '../../../collector/run/units';

const SAMPLE_BYTES = 64 * KB;
const URLS = { loading: 'node:internal/modules/cjs/loader', work: '/app/a.js' };

/** A stretch of a run, which ends with a full collection. Sizes are in megabytes. */
interface Phase {
  /** What it allocates; of that, in objects like the holder's; and what the holder and all else gain. */
  allocates: number;
  alike?: number;
  held?: number;
  other?: number;
  ms?: number;
  doing?: keyof typeof URLS;
}

/** The megabytes that the holder had alive at each reading. */
function history(phases: Phase[], hints = {}, ...others: Survivors[]) {
  const samples = new Samples(new CallStacks(new StackBuilder(), new Frames()), new Map());
  const looks = [{ timeMs: 0, clockBytes: 0, usedBytes: 4 * MB, externalBytes: 0, after: 'full' as const }];
  const births = [];
  let bytes = 0;
  for (const { allocates, alike = 0, held = 0, other = 0, ms = 10, doing = 'work' } of phases) {
    const last = looks.at(-1);
    const span = { from: last.clockBytes, to: last.clockBytes + allocates * MB };
    const callFrame = { functionName: 'f', url: URLS[doing], lineNumber: 1, columnNumber: 1 };
    const head = { callFrame, selfSize: 0, id: 1, children: [] };
    const taken = Array.from({ length: (allocates * MB) / SAMPLE_BYTES }, (_, ordinal) => ordinal);
    const profile = { head, samples: taken.map((ordinal) => ({ size: SAMPLE_BYTES, nodeId: 1, ordinal })) };
    samples.add(profile, SAMPLE_BYTES, span, () => 0);
    const count = (alike * MB) / SAMPLE_BYTES;
    for (let n = 1; n <= count; n++) births.push([span.from + (n / count) * allocates * MB, SAMPLE_BYTES, 0]);
    bytes += held * MB;
    const usedBytes = last.usedBytes + (held + other) * MB;
    looks.push({ ...last, timeMs: last.timeMs + ms, clockBytes: span.to, usedBytes });
  }
  const group = { bytes, heapBytes: bytes, births, isSuspect: true, isCertain: false, ...hints };
  return historyOf([group, ...others], looks, samples).alive.map(([alive]) => alive / MB);
}

const isLeak = (levels: number[]) =>
  growthOf(
    levels.map((bytes, at) => ({ at, timeMs: at, bytes })),
    1,
  ) !== undefined;
const times = (count: number, phase: Phase): Phase[] => Array(count).fill(phase);
/** Of eight megabytes. */
const EVEN = Array.from({ length: 16 }, (_, reading) => expect.closeTo((reading + 1) / 2, 0));

describe("a holder's growth", () => {
  const leaking = { allocates: 8, alike: 2, held: 2 };

  it('does not depend on when the machine let the program run', () => {
    const stalled = [1, 900, 0, 40].map((ms) => ({ ...leaking, ms }));
    expect(history(stalled)).toEqual(EVEN);
    expect(history(stalled)).toEqual(history(times(4, leaking)));
  });

  it("shows in the heap's levels when its function also makes garbage", () => {
    expect(history(times(4, { ...leaking, alike: 8 }))).toEqual(EVEN);
  });

  it('is not hidden by the loading of many modules, before it or after', () => {
    const loading: Phase = { allocates: 60, other: 10, doing: 'loading' };
    const work = times(4, { ...leaking, alike: 8 });
    expect([isLeak(history([loading, ...work])), isLeak(history([...work, loading]))]).toEqual([true, true]);
  });

  it('is not hidden by other memory that is freed', () => {
    const early = [{ allocates: 1, other: 30 }, { allocates: 1, other: -30 }, ...times(4, leaking)];
    const late = [{ ...leaking, other: 30 }, leaking, leaking, { ...leaking, other: -30 }];
    expect([isLeak(history(early)), isLeak(history(late, { isCertain: true }))]).toEqual([true, true]);
  });

  it('shows when all that the program does is load modules anew', () => {
    expect(history(times(4, { ...leaking, doing: 'loading' }))).toEqual(EVEN);
  });

  it('goes on to the end beside a holder of unknown age', () => {
    const table = { bytes: 2 * MB, heapBytes: 2 * MB, births: [], isSuspect: true, isCertain: false };
    const phases = [{ allocates: 1, other: 2 }, ...times(4, { ...leaking, alike: 8 })];
    expect(isLeak(history(phases, { isSuspect: false }, table))).toBe(true);
  });

  it('ends when a cache is full, though compiled code goes on growing', () => {
    const full = times(3, { allocates: 8, alike: 8, other: 0.5 });
    const levels = history([{ allocates: 8, alike: 8, held: 8, other: 0.5 }, ...full], { isSuspect: false });
    expect(levels.slice(3)).toEqual(Array(13).fill(8));
  });
});

describe('the early snapshot', () => {
  /** The heaps, in megabytes, of which one is taken as the live heap grows to its limit. */
  function snapshotsAt(limit: number) {
    const schedule = new Schedule({ limitBytes: limit * MB, maxSnapshotBytes: 1024 * MB });
    const tickAt = (size: number) => {
      const level = { usedBytes: size * MB, committedBytes: 0, externalBytes: 0, spaces: [] };
      return { kind: 'tick' as const, timeMs: size, level, collections: [] };
    };
    schedule.start(tickAt(0));
    return Array.from({ length: limit / 16 }, (_, step) => 16 * (step + 1)).filter((size) => {
      if (!schedule.isDueAfter(tickAt(size))) return false;
      schedule.noteReading(500, tickAt(size), 1);
      return schedule.isSnapshotDue;
    });
  }

  it('is taken once, at half of a small limit or before the heap is too large for one', () => {
    expect([snapshotsAt(256), snapshotsAt(4096)]).toEqual([[128], [768]]);
  });
});
