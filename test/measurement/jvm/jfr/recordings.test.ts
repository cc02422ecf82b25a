/** Real recordings, against the figures that the JDK's own `jfr print` gives for them. */
import fs from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { TRAIT } from '../../../../collector/run/pauses';
import type { Run } from '../../../../collector/run/run';
import { hasShared, sharedFile } from '../../../support/shared';
import { placeOf, readRecording, tally } from './read';

type Counts = Record<string, number>;
type Sampled = { totalBytes: number; topSites: { site: string; bytes: number }[] } | null;
interface Expected {
  collectionsByName: Counts;
  collectionsByCause: Counts;
  pauses: { count: number; totalMs: number; longestMs: number; firstAt: string };
  peakHeapUsedBytes: number;
  peakHeapCommittedBytes: number;
  allocationSamplesWithoutEachThreadsFirst: Sampled;
  tlabEvents: Sampled;
  oldObjects: { samples: number; withRoot: number; topSites: { site: string; samples: number }[] } | null;
  allocationsRequiringGc: Counts | null;
  allocationStalls?: Counts;
}

const folder = sharedFile('data/recordings/jfr');
const recordings: Record<string, Expected> = hasShared
  ? JSON.parse(fs.readFileSync(`${folder}/expected.json`, 'utf8')).recordings
  : {};
const read = (name: string) => readRecording(`${folder}/${name}`, { workspaceRoots: [`${folder}/src`] });
const counter = (run: Run, key: string) => run.pauses?.counters.find((each) => each.key === key)?.values ?? [];

describe.each(Object.entries(recordings))('%s', (name, expected) => {
  let run: Run;
  beforeAll(async () => void (run = await read(name)));

  it('has the pauses and the peaks of the heap', () => {
    const { pauses, memory } = run.totals;
    expect(pauses.count).toBe(expected.pauses.count);
    expect(pauses.totalMs).toBeCloseTo(expected.pauses.totalMs, 3);
    expect(pauses.maxMs).toBeCloseTo(expected.pauses.longestMs, 3);
    const firstAtMs = Number(run.startedAtMs) + Number(run.pauses?.startMs[0]);
    expect(Math.floor(firstAtMs)).toBe(Date.parse(expected.pauses.firstAt));
    expect(memory.peakAllocatedBytes).toBe(expected.peakHeapUsedBytes);
    expect(memory.peakReservedBytes).toBe(expected.peakHeapCommittedBytes);
    expect(run.warnings).toEqual(name.includes('unfinished') ? [expect.stringContaining('still being written')] : []);
  });

  it('gives each collection its cause once', () => {
    const causes = Array.from(run.pauses?.cause ?? [], (id) => run.pauses?.causeNames?.[id] ?? []).flat();
    const cycles = run.tracks.find((track) => run.collector?.name === 'G1' && track.name === 'Concurrent cycles');
    const ofCycles = Array.from(cycles?.label ?? [], (id) => cycles?.labelNames?.[id] ?? '');
    expect(tally([...causes, ...ofCycles])).toEqual(expected.collectionsByCause);
  });

  it('has the sites by bytes', () => {
    const { totalBytes, topSites = [] } =
      expected.allocationSamplesWithoutEachThreadsFirst ?? expected.tlabEvents ?? {};
    expect(run.totals.allocations.bytes).toBe(totalBytes);
    const sites = run.sites?.map(({ bytes }, id) => ({ site: placeOf(run, id), bytes })) ?? [];
    const own = sites.filter(({ site }) => site.startsWith('com/example'));
    expect(own.sort((a, b) => b.bytes - a.bytes).slice(0, topSites.length)).toEqual(topSites);
  });

  it('has the survivors, or says why not', () => {
    const { retention = [], missing } = run;
    const objects = retention.map((each) => each.objects);
    const { samples = 0, withRoot = 0, topSites = [] } = expected.oldObjects ?? {};
    expect(objects.reduce((a, b) => a + b, 0)).toBe(samples);
    const bySite = tally(
      retention.map(({ site }) => placeOf(run, site)),
      objects,
    );
    expect(bySite).toMatchObject(Object.fromEntries(topSites.map(({ site, samples }) => [site, samples])));
    expect('survivors' in missing).toBe(topSites.length === 0);
    expect(missing.retention?.includes('path-to-gc-roots=true') ?? false).toBe(samples > 0 && withRoot === 0);
  });

  it('has the lines that were stalled', () => {
    const sites = run.tracks.find(({ role }) => role === 'stall')?.site ?? [];
    expect(sites.length > 0).toBe('allocationStalls' in expected);
    expect(tally(Array.from(sites, (site) => placeOf(run, site)))).toMatchObject(expected.allocationStalls ?? {});
  });
});

describe.skipIf(!hasShared)('a recording with every setting', () => {
  it.each(['jdk17-g1-regions.jfr', 'jdk17-parallel-leak.jfr', 'jdk25-g1-regions.jfr'])(
    'names what holds the leak in %s',
    async (name) => {
      const run = await read(name);
      const [leak] = run.retention ?? [];
      expect(placeOf(run, leak.site)).toBe('com/example/shop/SessionCache.java:10');
      expect(leak).toMatchObject({ type: 'byte[]', root: 'static field' });
      expect(leak.path.map((step) => step.name)).toEqual(['SessionCache.SESSIONS', 'table', '[]', 'value']);
      expect(leak.path[0].source).toMatchObject({ file: `${folder}/src/com/example/shop/SessionCache.java`, line: 7 });
      // The program keeps 46 MB there.
      expect(run.sites?.[leak.site].liveBytes).toBeGreaterThan(30e6);
      expect(run.sites?.[leak.site].liveBytes).toBeLessThan(70e6);
    },
  );

  it('opens the line that triggered a pause, inferring that of a humongous array', async () => {
    const run = await read('jdk17-g1-regions.jfr');
    const triggers = (humongous: number) =>
      Array.from(run.pauses?.triggerSite ?? []).flatMap((site, pause) =>
        site >= 0 && (Number(run.pauses?.traits?.[pause]) & TRAIT.humongous) === humongous ? placeOf(run, site) : [],
      );
    expect(tally(triggers(0))).toEqual(recordings['jdk17-g1-regions.jfr'].allocationsRequiringGc);
    expect(new Set(triggers(TRAIT.humongous))).toEqual(new Set(['com/example/shop/report/ReportExporter.java:24']));
  });

  it.each(['jdk17-g1-regions', 'jdk25-g1-regions'])('has the regions that the log of %s counts', async (name) => {
    const run = await read(`${name}.jfr`);
    const log = fs.readFileSync(`${folder}/${name}.gc.log`, 'utf8');
    const logged = (space: string) =>
      Array.from(log.matchAll(new RegExp(`${space} regions: \\d+->(\\d+)`, 'g')), (match) => Number(match[1]));
    const { snapshots = [], spaceNames = [] } = run.arenas ?? {};
    const after = snapshots.filter(({ label }) => label === 'after collection');
    expect(after.length).toBeGreaterThanOrEqual(40);
    for (const space of ['Survivor', 'Old', 'Humongous']) {
      const counts = after.map((snapshot) => snapshot.space.filter((id) => spaceNames[id] === space).length);
      // The log also has the collections before the recording began.
      const errors = logged(space)
        .slice(-counts.length)
        .map((count, index) => Math.abs(count - counts[index]));
      // Java 25 does not say which free regions its one full collection filled, so they are counted from the bytes.
      expect(Math.max(...errors), space).toBe(name.includes('25') && space === 'Old' ? 1 : 0);
    }
    for (const { allocatedBytes, pause } of after) {
      const total = allocatedBytes.reduce((a, b) => a + b);
      expect(total / counter(run, 'heapAfterBytes')[pause]).toBeCloseTo(1, 1);
    }
  });

  it('knows the JVM, its spaces, its CPU time and what its workers did', async () => {
    const run = await read('jdk17-g1-regions.jfr');
    expect(run).toMatchObject({ collector: { name: 'G1' }, runtime: { name: 'jvm', heapLimitBytes: 160 << 20 } });
    expect(run.memory?.spaces.map(({ name }) => name)).toEqual(['Eden', 'Survivor', 'Old and humongous']);
    expect(run.memory?.offHeap?.[0].name).toBe('Metaspace');
    expect(Array.from(counter(run, 'userMs')).filter((ms) => ms >= 0)).toHaveLength(93);
    expect(run.pauses?.phases.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['Copy objects', 'Finalize Marking']),
    );
    run.pauses?.durationMs.forEach((durationMs, pause) =>
      expect(run.pauses?.phases.reduce((sum, { ms }) => sum + ms[pause], 0)).toBeLessThan(durationMs + 1e-6),
    );
    expect(Object.keys(run.missing).sort()).toEqual(['cells', 'work']);
  });

  it('names files after their classes when there are no sources', async () => {
    const run = await readRecording(`${folder}/jdk17-g1-regions.jfr`);
    const [top] = run.sites?.toSorted((a, b) => b.bytes - a.bytes) ?? [];
    expect(top).toMatchObject({
      file: 'com/example/shop/ReceiptPrinter.java',
      line: 9,
      function: 'ReceiptPrinter.print',
    });
  });
});
