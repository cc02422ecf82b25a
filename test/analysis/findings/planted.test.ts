/**
 * Real runs with a planted problem, and their healthy twins. The fixtures are `Plant.java` under `-Xmx64m
 * -Xlog:gc*,safepoint` and `plant.js` under `--trace-gc`, in the mode that each name ends with.
 */
import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { findingsOf } from '../../../collector/analysis/findings/findings';
import { verdictOf } from '../../../collector/analysis/verdict';
import { execute } from '../../../collector/engine/execute';
import { jvmAdvice } from '../../../collector/measurement/jvm/advice';
import { v8Advice } from '../../../collector/measurement/v8/advice';
import { packageFile } from '../../../collector/package-file';
import { hasShared, sharedFile } from '../../support/shared';

const ours = (name: string) => execute({ input: packageFile(`test/fixtures/findings/${name}.log.gz`) });
const shared = (file: string, ...companions: string[]) =>
  execute({ input: sharedFile(`data/${file}`), companions: companions.map((other) => sharedFile(`data/${other}`)) });
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
const places = ({ findings }) => findings.map(({ kind, file, line }) => `${kind} ${file?.replace(/.*\//, '')}:${line}`);

describe('a planted problem comes first', () => {
  it.each([
    ['jdk17-g1-leak', ['growing-live-set']],
    ['jdk17-zgc-late-leak', ['growing-live-set']],
    ['jdk17-serial-leak', ['heap-exhausted', 'growing-live-set']],
    ['jdk17-zgc-leak', ['heap-exhausted', 'growing-live-set', 'allocation-stalls']],
    ['node20-leak', ['heap-exhausted', 'growing-live-set']],
    ['jdk25-g1-humongous', ['humongous-allocations']],
    ['jdk17-serial-explicit', ['explicit-collections']],
    ['jdk17-zgc-explicit', ['explicit-collections']],
    ['node20-explicit', ['explicit-collections']],
    ['jdk17-serial-queue', ['premature-promotion']],
    ['jdk17-serial-classes', ['metaspace-pressure']],
  ])('in %s', async (name, kinds) => {
    const run = await ours(name);
    expect(kindsOf(run).slice(0, kinds.length)).toEqual(kinds);
    for (const { span, logLine, advice } of run.findings) {
      expect(span.to).toBeGreaterThan(span.from);
      expect(logLine).toBeGreaterThan(0);
      expect(advice.text).toMatch(/\.$/);
    }
  });

  it.skipIf(!hasShared).each([
    ['jdk17-g1-evacuation-failure', 'evacuation-failure'],
    ['jdk17-g1-humongous', 'humongous-allocations'],
    ['jdk17-g1-leak', 'heap-exhausted'],
    ['jdk17-g1-system-gc', 'explicit-collections'],
    ['jdk17-parallel-metadata-threshold', 'metaspace-pressure'],
    ['jdk17-parallel-premature-promotion', 'premature-promotion'],
    ['jdk17-parallel-time-to-safepoint', 'slow-safepoints'],
    ['jdk25-zgc-allocation-stalls', 'allocation-stalls'],
  ])('in the shared %s', async (name, kind) => {
    const run = await shared(`logs/jvm-problems/${name}.log.gz`);
    expect(kindsOf(run)[0]).toBe(kind);
    const leaks = run.findings.some((each) => each.kind === 'growing-live-set' && each.severity !== 'info');
    expect(leaks).toBe(name.endsWith('leak'));
  });

  it('and explicit collections are counted as the program made them', async () => {
    // One every 100 rounds of 700.
    for (const name of ['jdk17-serial-explicit', 'jdk17-zgc-explicit']) {
      expect(verdictOf(await ours(name)).text).toMatch(/^7 explicit collections \(System\.gc\(\)\) stopped/);
    }
  });
});

describe('a healthy twin gets no finding', () => {
  it.each([
    'jdk17-g1-cache',
    'jdk25-g1-warm-up',
    'jdk17-parallel-batches',
    'jdk17-zgc-batches',
    'jdk25-shenandoah-none',
    'node20-cache',
    'node20-warm-up',
  ])('in %s', async (name) => {
    const run = await ours(name);
    expect(run.findings).toEqual([]);
    expect(verdictOf(run).text).toMatch(/^The run (is|looks) healthy/);
  });

  it.skipIf(!hasShared).each(['jdk17-healthy-g1', 'jdk17-healthy-warmup-parallel'])(
    'in the shared %s',
    async (name) => {
      const run = await shared(`logs/jvm-problems/${name}.log.gz`);
      expect([run.findings, verdictOf(run).level]).toEqual([[], 'healthy']);
    },
  );

  it('and a leak that no full collection has seen is neither claimed nor denied', async () => {
    const run = await ours('jdk17-parallel-leak-untraced');
    expect(run.findings).toEqual([]);
    expect(verdictOf(run)).toMatchObject({
      level: 'unknown',
      text: expect.stringMatching(/whether the .* is garbage/),
    });
  });
});

describe.skipIf(!hasShared)('a profile names the guilty lines', () => {
  it.each(['jdk17-g1-regions', 'jdk17-parallel-leak', 'jdk17-zgc-leak'])(
    'of the leak in %s, and its holder',
    async (name) => {
      const run = await shared(`recordings/jfr/${name}.jfr`);
      expect(places(run)[0]).toBe('growing-live-set SessionCache.java:10');
      expect(run.retention[run.findings[0].retention].site).toBe(run.findings[0].site);
    },
  );

  it.each(['jdk25-g1-regions', 'jdk25-zgc-generational'])(
    'of the leak in %s, whose readings are rough',
    async (name) => {
      const run = await shared(`recordings/jfr/${name}.jfr`);
      expect(places(run)).toContain('growing-live-set SessionCache.java:10');
      // The same survivors in a heap that stays level are a cache's.
      const level = run.memory.allocatedBytes.map((bytes, row) =>
        run.memory.timeMs[row] > 5000 ? (row % 2 ? 30 : 60) << 20 : bytes,
      );
      const cached = { ...run, memory: { ...run.memory, allocatedBytes: level, liveBytes: undefined } };
      expect(kindsOf({ findings: findingsOf(cached) })).not.toContain('growing-live-set');
    },
  );

  it.each(['jdk17-g1-tlab', 'jdk25-serial'])('or the type, and how to get the line, in %s', async (name) => {
    const [leak] = (await shared(`recordings/jfr/${name}.jfr`)).findings;
    expect(leak.message).toMatch(/^Live objects, above all byte\[\], grew/);
    expect(leak.advice.flags.join()).toContain('settings=profile');
  });

  it('or doubts the rough rise of a heap without survivors', async () => {
    expect(verdictOf(await shared('recordings/jfr/jdk25-shenandoah.jfr')).text).toMatch(/collections leave rose from/);
  });

  it('of churn and of humongous arrays', async () => {
    expect(places(await shared('recordings/jfr/jdk17-g1-profile.jfr'))).toEqual(
      expect.arrayContaining([
        'allocation-churn ReceiptPrinter.java:9',
        'humongous-allocations ReportExporter.java:24',
      ]),
    );
  });

  it("of Go's leak, from four heap profiles", async () => {
    const [first, ...rest] = [1, 2, 3, 4].map((number) => `recordings/go/go1.23/heap-${number}.pb.gz`);
    expect(places(await shared(first, ...rest))[0]).toBe('growing-live-set cache.go:6');
  });

  it("and Go's log shows that leak, but none in a ring of fixed size", async () => {
    expect(kindsOf(await shared('recordings/go/go1.23/gctrace.log'))).toEqual(['growing-live-set']);
    expect(kindsOf(await shared('logs/go/gctrace.log'))).toEqual(['gc-overhead']);
  });
});

describe("the advice's flags", () => {
  const java = (...flags: string[]) => spawnSync('java', [...flags, '-version'], { encoding: 'utf8' });

  it.skipIf(java().status !== 0)('are accepted by the JVM', async () => {
    for (const [name, collector] of [
      ['jdk17-g1-leak', '-XX:+UseG1GC'],
      ['jdk17-serial-leak', '-XX:+UseSerialGC'],
    ]) {
      const flags = Object.values(jvmAdvice(await ours(name))).flatMap((advice) => advice.flags);
      // A recording would write its file.
      const { status, stderr } = java(collector, ...flags.filter((flag) => !/FlightRecording|verbose/.test(flag)));
      expect([status, /unrecognized|deprecated/i.test(stderr)], stderr).toEqual([0, false]);
    }
  });

  it('start the heap at its full size only if it had to grow', async () => {
    const run = await ours('jdk17-serial-leak');
    const flagsFor = (firstBytes: number) =>
      jvmAdvice({ ...run, memory: { ...run.memory, reservedBytes: Float64Array.of(firstBytes) } })['gc-overhead'].flags;
    expect([flagsFor(8 << 20), flagsFor(64 << 20)]).toEqual([['-Xmx128m', '-Xms128m'], ['-Xmx128m']]);
  });

  it('suit Java 8 when its log does not give the version', async () => {
    const run = await ours('jdk17-serial-leak');
    const advice = jvmAdvice({ ...run, runtime: { name: 'jvm' }, input: { ...run.input, format: 'jvm-legacy' } });
    expect(JSON.stringify(advice)).not.toMatch(/-Xlog|FlightRecording|LoopStripMining/);
  });

  it('are accepted by Node', async () => {
    const flags = Object.values(v8Advice(await ours('node20-leak'))).flatMap((advice) => advice.flags);
    expect(flags.length).toBeGreaterThan(2);
    expect(spawnSync(process.execPath, [...flags, '-e', '0']).status).toBe(0);
  });
});
