/** The bounds on quad-tuned's pauses and memory, on programs of many shapes. All of it is in work and bytes. */
import { packageFile } from '../../collector/package-file';
import type { OptionValues } from '../../collector/run/options';
import { MB } from '../../collector/run/units';
import type { BenchRow } from './bench';
import { gclens } from './collectors/programs';

const fixture = (name: string) => packageFile(`test/fixtures/workloads/${name}.workload.ts`);

/** Each workload's arguments for a heap, and for ten times that. */
const SHAPES: Record<string, [input: string, small: OptionValues, large: OptionValues]> = {
  'deep-stack': [fixture('deep-stack'), {}, { n: 1e6 }],
  'many-weak': [fixture('many-weak'), {}, { n: 1e6 }],
  'medium-arrays': [fixture('medium-arrays'), {}, { n: 1000 }],
  'near-limit': [fixture('near-limit'), {}, { n: 1e6 }],
  'size-phases': [fixture('size-phases'), {}, { mb: 40 }],
  'huge-holes': [fixture('huge-holes'), { n: 400 }, {}],
  strings: [fixture('strings'), {}, { n: 20_000 }],
  'big-buffers': [fixture('big-buffers'), {}, { n: 1e6 }],
  table: ['table', { rows: 100 }, {}],
  'mutating-cache': ['mutating-cache', {}, { entries: 655_360 }],
  'medium-lived': ['medium-lived', {}, { window: 120_000 }],
  'cyclic-graph': ['cyclic-graph', {}, { graphs: 10, vertices: 50_021 }],
};

export default async function bounds(): Promise<BenchRow[]> {
  const rows = Object.entries(SHAPES).flatMap(([name, [input, ...sizes]]): BenchRow[] => {
    const [tuned, thesis] = ['quad-tuned', 'quad'].map((plan) => sizes.map((args) => gclens(input, plan, {}, args)()));
    const [small, large] = tuned.map(({ pauses }) => pauses.maxWork);
    const [peaks, thesisPeaks] = [tuned, thesis].map((runs) => runs.map(({ memory }) => memory.peakReservedBytes / MB));
    return [
      { name: `${name}: longest pause, ten times the heap`, value: large / small, unit: 'x', atMost: 1.5 },
      {
        name: `${name}: longest pause`,
        value: Math.max(small, large),
        unit: 'work',
        // Its buffers are over 64 KB.
        atMost: name === 'big-buffers' ? undefined : 40_000,
      },
      {
        name: `${name}: peak reserved / quad's`,
        value: Math.max(...peaks.map((peak, size) => peak / thesisPeaks[size])),
        unit: 'x',
        atMost: 2.25,
      },
      ...(name === 'size-phases' ? [{ name: `${name}: peak reserved`, value: peaks[1], unit: 'MB', atMost: 100 }] : []),
    ];
  });
  const { pauses } = gclens(fixture('near-limit'), 'quad-tuned', { heapLimit: 70 * MB }, { n: 1e6 })();
  const fullPauses = pauses.byKind.find(({ kind }) => kind === 'full')?.count ?? 0;
  const detail = `the longest pause is ${pauses.maxWork} work`;
  return [...rows, { name: 'near-limit, 87% full: full pauses', value: fullPauses, unit: 'pauses', atMost: 0, detail }];
}
