import { describe, expect, it } from 'vitest';
import { AllocationLog, SiteIndex } from '../../collector/measurement/allocation-log';
import { StackBuilder } from '../../collector/run/stack-builder';
import { NO_STACK } from '../../collector/run/stacks';

/** Frames are written `origin file:line`, innermost first. */
function profile() {
  const stacks = new StackBuilder();
  const log = new AllocationLog();
  const frame = (text: string) => {
    const [origin, file, line] = text.split(/[ :]/);
    return stacks.frame({ origin, file, line: Number(line), function: file });
  };
  return {
    log,
    stack: (...frames: string[]) => stacks.stack(frames.map(frame)),
    parts: () => log.parts(new SiteIndex(stacks.table())),
  };
}

const bytesByLine = ({ sites }) => Object.fromEntries(sites.map(({ file, line, bytes }) => [`${file}:${line}`, bytes]));

describe('allocation samples', () => {
  it('are blamed on the nearest frame in the workspace, else outside libraries, else the innermost', () => {
    const { log, stack, parts } = profile();
    log.add({ timeMs: 1, bytes: 1, stack: stack('library list:1', 'program dep:2', 'workspace a:3', 'workspace b:4') });
    log.add({ timeMs: 2, bytes: 2, stack: stack('library list:1', 'program dep:2', 'program dep:9') });
    log.add({ timeMs: 3, bytes: 4, stack: stack('library list:1', 'library thread:7') });
    log.add({ timeMs: 4, bytes: 8, stack: NO_STACK });
    expect(bytesByLine(parts())).toEqual({ 'a:3': 1, 'dep:2': 2, 'list:1': 4, 'null:null': 8 });
  });

  it('give a site its heaviest stack, and no count where they have none', () => {
    const { log, stack, parts } = profile();
    log.add({ timeMs: 1, bytes: 1, stack: stack('workspace a:1', 'workspace light:2') });
    log.add({ timeMs: 2, bytes: 5, stack: stack('workspace a:1', 'workspace heavy:3') });
    expect(parts().sites[1]).toMatchObject({ bytes: 6, count: NaN, stack: [{ file: 'a' }, { file: 'heavy' }] });
  });

  it('are merged when there are many, in order of time and with their totals kept', () => {
    const { log, stack, parts } = profile();
    const stacks = [stack('workspace a:1'), stack('workspace b:2')];
    for (let i = 400_000; i > 0; i--) log.add({ timeMs: i, bytes: 1 + (i % 2), stack: stacks[i % 2] });
    const { allocations, siteHistory } = parts();
    expect(allocations.timeMs.length).toBeLessThan(150_000);
    expect(allocations.timeMs).toEqual(allocations.timeMs.toSorted());
    expect(bytesByLine(parts())).toMatchObject({ 'a:1': 200_000, 'b:2': 400_000 });
    expect(siteHistory.endClockBytes.at(-1)).toBe(600_000);
  });
});
