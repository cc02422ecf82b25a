/** Runs side by side: their figures, their curves thinned for one chart, and their sites joined by place. */
import { type Axis, extents } from '../analysis/queries/axis';
import { memoryWindow } from '../analysis/queries/memory';
import { mmu, type PauseUnit, timeline } from '../analysis/queries/pauses';
import { growthBetween, verdictOf } from '../analysis/verdict';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import type { SourceFrame } from '../run/stacks';
import { hasOtherPrices } from './budgets';
import { assignmentsOf } from './model/describe';
import { measure, type Measurement, mergeMetrics } from './model/metrics';
import { type ComparedRun, type ComparedSite, type Comparison, type Curve, type Curves } from './model/results';
import { SITE_METRICS } from './model/results';
import { compareStacks } from './stack-comparison';

const COLUMNS = 500;
const SITES_PER_METRIC = 200;

export interface Entry {
  readonly label: string;
  /** As it was asked for, which for a saved run is not the request in the Run. */
  readonly request: RunRequest;
  readonly run: Run;
}

function curveOf(x: ArrayLike<number>, y: ArrayLike<number>, origin = 0): Curve {
  const known = Array.from(x, (_, index) => index).filter((index) => Number.isFinite(x[index] + y[index]));
  return { x: known.map((index) => x[index] - origin), y: known.map((index) => y[index]) };
}

function curvesOn(run: Run, axis: Axis): Curves | undefined {
  const span = extents(run)[axis];
  if (!span || !(run.pauses ?? run.memory) || (axis === 'time' && run.missing.time !== undefined)) return undefined;
  const viewport = { axis, span, columns: COLUMNS };
  const pausesIn = (unit: PauseUnit): Curve | undefined => {
    if (!run.pauses?.[unit === 'ms' ? 'durationMs' : unit]) return undefined;
    const { start, length } = timeline(run, { ...viewport, unit });
    return curveOf(start, length, span.from);
  };
  const levels = memoryWindow(run, viewport);
  const level = (bytes: Float64Array | undefined): Curve | undefined =>
    levels && bytes ? curveOf(levels.position, bytes, span.from) : undefined;
  return {
    end: span.to - span.from,
    pauses: { ms: pausesIn('ms'), work: pausesIn('work'), cycles: pausesIn('cycles') },
    memory: {
      reserved: level(levels?.reservedBytes),
      allocated: level(levels?.allocatedBytes),
      live: level(levels?.liveBytes),
    },
  };
}

function comparedRun({ label, request, run }: Entry, { figures }: Measurement, baseline: Run): ComparedRun {
  const { input, collector, status, errors, warnings, notes } = run;
  const worst = mmu(run, { axis: 'time' });
  const { args, options, heapBytes } = run.request;
  const settings = assignmentsOf({ ...args, ...options, ...(heapBytes !== undefined && { heap: heapBytes }) });
  return {
    ...{ label, request, status, errors, warnings, notes, figures },
    description: [collector ? `${input.name} on ${collector.name}` : input.name, ...settings].join(', '),
    verdict: growthBetween(baseline, run) ?? verdictOf(run).text,
    findings: run.findings.map(({ file, line, message }) => ({ file, line, message })),
    curves: { time: curvesOn(run, 'time'), bytes: curvesOn(run, 'bytes') },
    mmu: { x: worst.map(({ windowMs }) => windowMs), y: worst.map(({ utilization }) => utilization) },
  };
}

const baseName = (file: string | null): string => file?.split(/[/\\]/).at(-1) ?? '';

/** Runs saved on two machines have their sources in different folders, so a file goes by its name where that is clear. */
function siteKeys(runs: readonly Run[]): (site: SourceFrame) => string {
  const ambiguous = new Set<string>();
  for (const { sites = [] } of runs) {
    const seen = new Set<string>();
    for (const name of [...new Set(sites.map(({ file }) => file))].map(baseName)) {
      (seen.has(name) ? ambiguous : seen).add(name);
    }
  }
  return ({ file, line, function: name }) =>
    JSON.stringify([ambiguous.has(baseName(file)) ? file : baseName(file), line, name]);
}

function joinSites(runs: readonly Run[]): ComparedSite[] {
  const keyOf = siteKeys(runs);
  const zeros = runs.map(({ sites }) =>
    SITE_METRICS.filter(({ key }) => sites?.some((site) => Number.isFinite(site[key]))).map(({ key }) => [key, 0]),
  );
  const joined = new Map<string, SourceFrame & { figures: Record<string, number>[] }>();
  runs.forEach(({ sites = [] }, index) => {
    for (const site of sites) {
      if (!SITE_METRICS.some(({ key }) => site[key])) continue;
      const figures = joined.get(keyOf(site))?.figures ?? zeros.map((entries) => Object.fromEntries(entries));
      joined.set(keyOf(site), { file: site.file, line: site.line, function: site.function, figures });
      for (const key of Object.keys(figures[index])) figures[index][key] += site[key as 'bytes'] ?? 0;
    }
  });
  return [...joined.values()];
}

/** For each metric, the sites that differ most in it; among those that do not differ, the largest. */
function notableSites(sites: readonly ComparedSite[]): ComparedSite[] {
  const leaders = SITE_METRICS.flatMap(({ key }) =>
    sites
      .map((site) => {
        const values = site.figures.flatMap((figures) => figures[key] ?? []);
        const most = Math.max(0, ...values);
        return { site, most, range: most - Math.min(most, ...values) };
      })
      .sort((a, b) => b.range - a.range || b.most - a.most)
      .slice(0, SITES_PER_METRIC),
  );
  return [...new Set(leaders.map(({ site }) => site))];
}

/** One program must give one result, whatever collects its garbage. */
function disagreements(entries: readonly Entry[]): string[] {
  const firsts = new Map<string, Entry>();
  return entries.flatMap((entry) => {
    const { status, input, request, totals } = entry.run;
    if (status !== 'complete' || input.fingerprint === undefined) return [];
    const program = JSON.stringify([request.input, input.fingerprint, input.args]);
    const first = firsts.get(program) ?? entry;
    firsts.set(program, first);
    if (JSON.stringify(first.run.totals.result) === JSON.stringify(totals.result)) return [];
    return `${entry.label} and ${first.label} gave different results, so they may not have made the same allocations.`;
  });
}

const repricings = (entries: readonly Entry[], baseline: number): string[] =>
  entries
    .filter(({ run }) => hasOtherPrices(run, entries[baseline].run))
    .map(
      ({ label }) =>
        `${label} and ${entries[baseline].label} counted work at different prices, so their work cannot be compared.`,
    );

export function compareRuns(title: string, entries: readonly Entry[], baseline = 0): Comparison {
  const measurements = entries.map(({ run }) => measure(run));
  const sites = joinSites(entries.map(({ run }) => run));
  return {
    kind: 'comparison',
    title,
    runs: entries.map((entry, index) => comparedRun(entry, measurements[index], entries[baseline].run)),
    baseline,
    metrics: mergeMetrics(measurements),
    sites: notableSites(sites),
    siteCount: sites.length,
    stacks: compareStacks(entries.map(({ run }) => run)),
    warnings: [...disagreements(entries), ...repricings(entries, baseline)],
  };
}
