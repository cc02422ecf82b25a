import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { coreWaitMs } from '../../../collector/simulation/listening/core-waits';
import { Stopwatch } from '../../../collector/simulation/listening/stopwatch';

afterEach(() => vi.restoreAllMocks());

/** A stopped watch on a host whose time passes only when it is told to. */
function onScriptedHost() {
  const host = { nowMs: 0, waitMs: 0 };
  vi.spyOn(performance, 'now').mockImplementation(() => host.nowMs);
  const watch = new Stopwatch(undefined, () => host.waitMs);
  watch.stop();
  const pass = (runningMs: number, waitingMs: number) => {
    host.nowMs += runningMs + waitingMs;
    host.waitMs += waitingMs;
  };
  return { watch, pass };
}

describe('the clock of pauses', () => {
  test("leaves out a wait for a core, which the run's own clock keeps", () => {
    const { watch, pass } = onScriptedHost();
    watch.setCollecting(true);
    watch.resume();
    pass(1, 4);
    expect(watch.collectingMs()).toBe(1);
    pass(2, 3);
    watch.stop();
    expect([watch.collectingMs(), watch.nowMs()]).toEqual([3, 10]);
  });

  test('takes off no wait that fell before the pause, or in its bookkeeping', () => {
    const { watch, pass } = onScriptedHost();
    watch.resume();
    pass(1, 6);
    watch.stop();
    watch.setCollecting(true);
    const startMs = watch.collectingMs();
    watch.resume();
    pass(2, 0);
    watch.stop();
    pass(5, 8);
    watch.resume();
    pass(3, 0);
    watch.stop();
    expect(watch.collectingMs() - startMs).toBe(5);
  });
});

test.skipIf(!fs.existsSync('/proc/thread-self/schedstat'))(
  "the kernel's waits are those of the wall less the CPU",
  () => {
    const spinners = Array.from({ length: Math.min(16, 2 * os.availableParallelism()) }, () =>
      spawn(process.execPath, ['-e', 'while (performance.now() < 5000);']),
    );
    try {
      const [wallBefore, waitBefore, cpuBefore] = [performance.now(), coreWaitMs(), process.cpuUsage()];
      while (performance.now() < wallBefore + 1000);
      const { user, system } = process.cpuUsage(cpuBefore);
      const notRunningMs = performance.now() - wallBefore - (user + system) / 1000;
      // The process's CPU time has its other threads in it too.
      expect(Math.abs(coreWaitMs() - waitBefore - notRunningMs)).toBeLessThan(250);
    } finally {
      for (const spinner of spinners) spinner.kill();
    }
  },
);
