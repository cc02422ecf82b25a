/** `gclens analyze` on a flight recording that the machine's JDK makes, against that JDK's `jfr summary`. */
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { MB } from '../../collector/run/units';
import { type BenchRow, median } from './bench';

const LEAST_BYTES = 30 * MB;
const FIRST_ROUNDS = 1_100_000;
const REPEATS = 7;
/** Where a chunk's header has its size, and its start since 1970. */
const [SIZE_AT, START_AT, DURATION_AT] = [8, 32, 40];

/** With TLABs of 2 KB, every 2 KB that this allocates is an event. */
const PROGRAM = `
import java.util.*;
public class Churn {
  static final Map<Integer, Object> CACHE = new HashMap<>();
  public static void main(String[] args) {
    for (int i = 0, rounds = Integer.parseInt(args[0]); i < rounds; i++) {
      CACHE.put(i % 20_000, String.format("%-24s %6d", "article " + i, i % 977));
      CACHE.put(-1, new ArrayList<>(Arrays.asList(("a b c " + i).split(" "))));
      CACHE.put(-2, new int[200 + i % 300]);
    }
  }
}`;
const TLAB_EVENTS = ['InNewTLAB', 'OutsideTLAB'].map((name) => `jdk.ObjectAllocation${name}#enabled=true`);
const REPORT_PEAK = `if (require('worker_threads').isMainThread)
  process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));`;

/** The whole process's CPU time, start-up included. */
function measure(folder: string, command: string[]) {
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: 64 * MB } as const;
  const { stdout, stderr, status } = spawnSync('sh', ['-c', '"$@" && times >&2', 'sh', ...command], options);
  if (status !== 0) throw new Error(stderr);
  const times = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  const seconds = times.reduce((sum, [, minutes, rest]) => sum + 60 * Number(minutes) + Number(rest), 0);
  return { seconds, peakMb: Number(/^peak (\d+)/m.exec(stderr)?.[1]) / 1024, stdout };
}

/** The commands take turns, so that a slow spell of the machine falls on all alike. */
function race(folder: string, commands: string[][]) {
  const rounds = Array.from({ length: REPEATS }, () => commands.map((command) => measure(folder, command)));
  return rounds[0].map(({ stdout }, at) => ({
    stdout,
    seconds: median(rounds.map((round) => round[at].seconds)),
    peakMb: median(rounds.map((round) => round[at].peakMb)),
  }));
}

/** The size of a round differs by half from one run to the next, so a recording that falls short is made again. */
function record(folder: string, rounds = FIRST_ROUNDS): Buffer {
  const recording = `-XX:StartFlightRecording=filename=one.jfr,settings=profile,${TLAB_EVENTS.join()}`;
  const flags = ['-XX:+UseG1GC', '-Xmx256m', '-XX:TLABSize=2k', '-XX:-ResizeTLAB', recording];
  execFileSync('java', [...flags, 'Churn.java', String(rounds)], { cwd: folder });
  const bytes = fs.readFileSync(path.join(folder, 'one.jfr'));
  return bytes.length >= LEAST_BYTES ? bytes : record(folder, Math.ceil((1.15 * rounds * LEAST_BYTES) / bytes.length));
}

/** The chunks ten times over, each round starting as the last ends. */
function writeTenfold(bytes: Buffer, file: string) {
  const chunks: number[] = [];
  for (let at = 0; at < bytes.length; at += Number(bytes.readBigInt64BE(at + SIZE_AT))) chunks.push(at);
  const roundNs = chunks.reduce((sum, at) => sum + bytes.readBigInt64BE(at + DURATION_AT), 0n);
  for (let round = 0; round < 10; round++) {
    fs.appendFileSync(file, bytes);
    for (const at of chunks) bytes.writeBigInt64BE(bytes.readBigInt64BE(at + START_AT) + roundNs, at + START_AT);
  }
}

export default async function (): Promise<BenchRow[]> {
  if (spawnSync('jfr', ['--version']).error) {
    console.log('Skipped: there is no JDK.');
    return [];
  }
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
  try {
    fs.writeFileSync(path.join(folder, 'Churn.java'), PROGRAM);
    fs.writeFileSync(path.join(folder, 'peak.js'), REPORT_PEAK);
    const bytes = record(folder);
    writeTenfold(bytes, path.join(folder, 'ten.jfr'));

    const cli = [process.execPath, '--require', './peak.js', path.resolve('dist/cli.js'), 'analyze', '--json'];
    const [baseline, one, ten] = race(folder, [
      ['jfr', 'summary', 'one.jfr'],
      [...cli, 'one.jfr'],
      [...cli, 'ten.jfr'],
    ]);
    const [bytesOfOne, bytesOfTen] = [one, ten].map(({ stdout }) => JSON.parse(stdout).allocations.bytes);
    if (!(bytesOfOne > 0) || bytesOfTen !== 10 * bytesOfOne)
      throw new Error(`Read ${bytesOfOne} and ${bytesOfTen} bytes.`);

    const ratio = (name: string, a: number, b: number, unit: string, atMost: number): BenchRow => {
      return {
        name,
        value: a / b,
        unit: 'x',
        atMost,
        detail: `${a.toPrecision(3)} against ${b.toPrecision(3)} ${unit}`,
      };
    };
    return [
      ratio(
        `CPU time for ${Math.round(bytes.length / MB)} MB of JFR, against \`jfr summary\``,
        one.seconds,
        baseline.seconds,
        's',
        3,
      ),
      ratio('CPU time for ten times the recording', ten.seconds, one.seconds, 's', 12),
      ratio('peak memory for ten times the recording', ten.peakMb, one.peakMb, 'MB', 2),
    ];
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
