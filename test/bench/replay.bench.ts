/** Replay on the default collector, statistics included: its rate, how it scales, its memory, and progress and cancel. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { CancelledError, startRun } from '../../collector/engine/client';
import { MB } from '../../collector/run/units';
import type { BenchRow } from './bench';

const LARGE_BYTES = Number(process.env.GCLENS_BENCH_TRACE_MB ?? 1024) * MB;
const LIVE_ENTRIES = 20_000;

/** Gives the lines for entry number `step`, which replaces entry `old`, if there is one, in place `slot`. */
type Step = (step: number, old: number, slot: number) => string;

const address = (step: number) => `7f${(step * 4096).toString(16).padStart(10, '0')}`;
const sizeOf = (step: number) => 16 + (step % 13) * 8;

/** The same program in each format: a table whose entries are replaced at random. With pointers, an entry is a cycle. */
const FORMATS: Record<string, { header: string; step: Step }> = {
  gctrace: {
    header: `gctrace 1\nsite 1 app.c 10 put\nsite 2 app.c 20 box\na 1 ${16 + 4 * LIVE_ENTRIES} ${LIVE_ENTRIES}\n+ 1\n`,
    step: (step, _, slot) => {
      const [entry, value] = [2 * step, 2 * step + 1];
      return (
        `a ${entry} 32 2 1\n> ${entry}\na ${value} ${sizeOf(step) + 8} 1 2\nw ${entry} 0 ${value} 1\n` +
        `w ${value} 0 ${entry} 2\nw 1 ${slot} ${entry} 1\n<\n`
      );
    },
  },
  garcosim: {
    header: `a T0 O1 S${8 + 8 * LIVE_ENTRIES} N${LIVE_ENTRIES} C1\n+ T0 O1\n`,
    step: (step, _, slot) => {
      const [entry, value] = [2 * step, 2 * step + 1];
      return (
        `a T0 O${entry} S32 N2 C2\n+ T0 O${entry}\na T0 O${value} S${sizeOf(step) + 8} N1 C3\n` +
        `w T0 P${entry} #0 O${value} F8 S8 V0\nw T0 P${value} #0 O${entry} F8 S8 V0\n` +
        `w T0 P1 #${slot} O${entry} F8 S8 V0\n- T0 O${entry}\n`
      );
    },
  },
  heaptrack: {
    header: 'v 10400 3\nx 5 ./app\nt 401000 0\n',
    step: (step, old) => `${old ? `- ${address(old)}\n` : ''}+ ${sizeOf(step).toString(16)} 1 ${address(step)}\n`,
  },
  mtrace: {
    header: '= Start\n',
    step: (step, old) =>
      `${old ? `@ ./app:[0x1292] - 0x${address(old)}\n` : ''}` +
      `@ ./app:[0x1244] + 0x${address(step)} 0x${sizeOf(step).toString(16)}\n`,
  },
  valgrind: {
    header: '==9== Memcheck\n',
    step: (step, old) =>
      `${old ? `--9-- free(0x${address(old)})\n` : ''}--9-- malloc(${sizeOf(step)}) = 0x${address(step)}\n`,
  },
};

/** Writes about this many bytes, and gives the number of lines. */
function generate(file: string, format: string, sizeBytes: number) {
  const entries = new Int32Array(LIVE_ENTRIES);
  let [text, step, seed, lines] = [FORMATS[format].header, 0, 1, 0];
  fs.writeFileSync(file, '');
  for (let written = 0; written < sizeBytes; written += text.length, text = '') {
    while (text.length < MB / 16) {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      const slot = Math.floor((seed / 2 ** 32) * LIVE_ENTRIES);
      text += FORMATS[format].step(++step, entries[slot], slot);
      entries[slot] = step;
    }
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines++;
    fs.appendFileSync(file, text);
  }
  return lines;
}

async function measure(file: string, format: string, sizeBytes: number) {
  const lines = generate(file, format, sizeBytes);
  const [startMs, startCpu] = [performance.now(), process.cpuUsage()];
  let [peakBytes, lastReportMs, longestSilenceMs] = [0, 0, 0];
  const onProgress = () => {
    peakBytes = Math.max(peakBytes, process.memoryUsage.rss());
    if (lastReportMs > 0) longestSilenceMs = Math.max(longestSilenceMs, performance.now() - lastReportMs);
    lastReportMs = performance.now();
  };
  const run = await startRun({ input: file }, { onProgress }).result;
  const seconds = (performance.now() - startMs) / 1000;
  const { user, system } = process.cpuUsage(startCpu);
  const problem = run.errors[0]?.message ?? run.warnings[0];
  if (problem) throw new Error(`The ${format} trace did not replay cleanly: ${problem}`);
  const rate: BenchRow = {
    name: `${format}, ${Math.round(sizeBytes / MB)} MB`,
    value: lines / 1e6 / seconds,
    unit: 'million lines/s',
    atLeast: 2,
    detail: `${lines} lines in ${seconds.toFixed(1)} s, ${((user + system) / 1e6).toFixed(1)} s of CPU`,
  };
  return { rate, seconds, peakBytes, heapBytes: run.totals.memory.peakReservedBytes ?? 0, longestSilenceMs };
}

async function millisecondsToCancel(file: string) {
  let cancelledMs = NaN;
  const handle = startRun(
    { input: file },
    {
      onProgress({ share = 0 }) {
        if (share < 0.02 || cancelledMs > 0) return;
        cancelledMs = performance.now();
        handle.cancel();
      },
    },
  );
  const outcome = await handle.result.catch((error: unknown) => error);
  if (!(outcome instanceof CancelledError)) throw new Error('The replay was not cancelled.');
  return performance.now() - cancelledMs;
}

export default async function replayBench(): Promise<BenchRow[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-bench-'));
  const file = path.join(folder, 'trace');
  try {
    const small = await measure(file, 'gctrace', LARGE_BYTES / 10);
    const large = await measure(file, 'gctrace', LARGE_BYTES);
    const megabytes = (bytes: number) => `${Math.round(bytes / MB)} MB`;
    const rows: BenchRow[] = [
      large.rate,
      { name: 'time for ten times the input', value: large.seconds / small.seconds, unit: 'x', atMost: 12 },
      {
        name: 'peak resident memory for ten times the input',
        value: large.peakBytes / small.peakBytes,
        unit: 'x',
        atMost: 1.5,
        detail:
          `${megabytes(large.peakBytes)} against ${megabytes(small.peakBytes)}, of which the collector reserved ` +
          `${megabytes(large.heapBytes)} and ${megabytes(small.heapBytes)}`,
      },
      { name: 'longest wait for progress', value: large.longestSilenceMs, unit: 'ms', atMost: 1000 },
      { name: 'time to cancel', value: await millisecondsToCancel(file), unit: 'ms', atMost: 1000 },
    ];
    for (const format of Object.keys(FORMATS).slice(1)) rows.push((await measure(file, format, LARGE_BYTES / 4)).rate);
    return rows;
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
