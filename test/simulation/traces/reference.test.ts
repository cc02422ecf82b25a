import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import type { RunRequest } from '../../../collector/run/request';
import { scratch } from '../../support/scratch';
import { hasShared, sharedFile } from '../../support/shared';
import { counters, figures, replay, sitesByCount } from './replay';

const at = (name: string) => sharedFile(`data/traces/${name}`);
const expected = (name: string) => JSON.parse(fs.readFileSync(at('expected.json'), 'utf8')).files[name];
/** As heaptrack_print writes sizes. */
const inThousands = (bytes: number | null) => `${((bytes ?? NaN) / 1000).toFixed(2)}K`;

async function clean(file: string, request: Partial<RunRequest> = {}) {
  const run = await replay(file, request);
  expect([run.errors, run.warnings]).toEqual([[], []]);
  return run;
}

describe.runIf(hasShared)('the reference traces', () => {
  it.each(['cycle', 'thousand', 'gen50k'])('garcosim/%s gives the figures of TraceFileSim', async (name) => {
    const { tool, counted } = expected(`garcosim/${name}.trace`);
    const run = await clean(at(`garcosim/${name}.trace`));
    expect(figures(run)).toEqual([tool.objectsAllocated, counted.bytesAllocated, tool.liveObjects, tool.liveBytes]);
    const [allocated, , live] = figures(run).map(Number);
    expect([allocated - live, run.totals.live]).toEqual([
      tool.objectsFreed,
      { objects: counted.liveObjects, bytes: counted.liveBytes },
    ]);
    const counts = counters(run);
    const operations = {
      Allocate: counts.traceAllocations,
      RootAddition: counts.traceRootAdditions,
      RootRemove: counts.traceRootRemovals,
      Write: counts.traceReferenceWrites,
      ReferenceClass: counts.traceStaticWrites,
      Read: counts.traceReads,
      Store: counts.tracePrimitiveStores,
      Locking: counts.traceLockOperations,
    };
    expect(operations).toEqual(tool.operations);
    expect(Object.values(operations).reduce((sum, count) => sum + count)).toBe(counted.lines);
  });

  it.each(['wordfreq.zst', 'wordfreq.raw.zst', 'sqlite3.gz', 'sqlite3.raw.zst'])(
    'heaptrack/%s gives the figures of heaptrack_print, joined and alone',
    async (name) => {
      const { tool, counted } = expected(expected(`heaptrack/${name}`).sameRunAs ?? `heaptrack/${name}`);
      const joined = await clean(at(`heaptrack/${name}`));
      const alone = await clean(scratch({ alone: fs.readFileSync(at(`heaptrack/${name}`)) })('alone'));
      for (const run of [joined, alone]) {
        const { allocations, live } = run.totals;
        const { traceFrees, tracePeakBytes, heaptrackTemporaries } = counters(run);
        expect({
          allocations: allocations.count,
          frees: traceFrees,
          bytesAllocated: allocations.bytes,
          peakBytes: tracePeakBytes,
          liveBytesAtEnd: live.bytes,
        }).toEqual(counted);
        expect(live.objects).toBe(tool.allocations - counted.frees);
        expect([inThousands(tracePeakBytes), inThousands(live.bytes)]).toEqual([tool.peak, tool.leaked]);
        // heaptrack_print does not read a raw file.
        expect(heaptrackTemporaries).toBe(run === alone && name.includes('.raw') ? undefined : tool.temporary);
      }
      expect(joined.notes[0]).toContain('Joined');
      const labelled = sitesByCount(joined).map(({ count, file, line, function: where }) => [
        count,
        file ? `${where} at ${file}:${line}` : where,
      ]);
      // heaptrack_print names a module without symbols by one of its addresses.
      const top = JSON.stringify(tool.topByCalls).replace('0x7fd8d5f60503', 'libsqlite3.so.0 (no symbols)');
      expect(labelled).toEqual(expect.arrayContaining(JSON.parse(top)));
    },
  );

  it("valgrind's log gives the totals of valgrind", async () => {
    const { tool } = expected('valgrind/wordfreq.log');
    const run = await clean(at('valgrind/wordfreq.log'));
    expect(figures(run)).toEqual([tool.allocs, tool.bytesAllocated, tool.inUseAtExitBlocks, tool.inUseAtExitBytes]);
    expect(counters(run).traceFrees).toBe(tool.frees);
  });

  it("mtrace's file gives the figures of the mtrace script", async () => {
    const { tool, counted } = expected('mtrace/wordfreq.mtrace');
    const { records } = counted;
    // A free of a block that was never allocated would be a warning.
    const run = await clean(at('mtrace/wordfreq.mtrace'));
    expect(figures(run)).toEqual([
      records['+'] + records['>'],
      counted.bytesAllocated,
      tool.leakedBlocks,
      tool.leakedBytes,
    ]);
    expect(counters(run)).toMatchObject({ traceFrees: records['-'] + records['<'], tracePeakBytes: counted.peakBytes });
  });

  // The recorded offsets fit only the code that this compiler makes.
  const hasSameCompiler = /^x86_64-linux-gnu\n$/.test(`${spawnSync('gcc-12', ['-dumpmachine']).stdout}`);
  it.runIf(hasSameCompiler)("mtrace's file has the lines of addr2line, with its program built again", async () => {
    const { tool, addr2lineOfAddressMinus1: lines } = expected('mtrace/wordfreq.mtrace');
    const text = fs.readFileSync(at('mtrace/wordfreq.mtrace'), 'utf8');
    const folder = scratch({ trace: text, 'wordfreq.c': fs.readFileSync(at('programs/wordfreq.c')) });
    spawnSync('gcc-12', ['-g', '-O0', '-o', 'wordfreq', 'wordfreq.c'], { cwd: folder() });
    const sites = sitesByCount(await clean(folder('trace'), { trusted: true })).filter(
      ({ file }) => file === folder('wordfreq.c'),
    );
    const placeOf = ({ line }: { line: number | null }) => `wordfreq.c:${line}`;
    const allocating = Object.keys(lines).filter((offset) => new RegExp(`\\[${offset}\\] [+>]`).test(text));
    expect(new Set(sites.map(placeOf))).toEqual(new Set(allocating.map((offset) => lines[offset])));
    expect(sites.filter(({ liveBytes }) => liveBytes).map(placeOf)).toEqual(
      tool.leakSites.map((site: string) => path.basename(site)),
    );
  });
});
