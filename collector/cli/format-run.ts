/** A Run as text for people: the answer first, then the detail. */
import path from 'node:path';
import { summarize } from '../analysis/summary';
import type { CounterTotal } from '../run/counters';
import { formatCount, formatMs, formatShare } from '../run/format';
import { isMeasured, type Run } from '../run/run';
import { formatBytes } from '../run/units';
import { formatTable } from './terminal';

const SITES_SHOWN = 10;
const COUNTER_FORMATS: Record<CounterTotal['unit'], (value: number) => string> = {
  count: formatCount,
  bytes: formatBytes,
  ms: formatMs,
  share: formatShare,
};

type Figure = readonly [value: number | null | undefined, format: (value: number) => string, words: string];

/** A line of the figures that the input gives, or no line. */
function line(label: string, ...figures: Figure[]): string[][] {
  const known = figures.flatMap(([value, format, words]) =>
    typeof value === 'number' ? `${format(value)} ${words}`.trim() : [],
  );
  return known.length > 0 ? [[label, known.join(', ')]] : [];
}

function place(file: string | null, lineNumber: number | null): string {
  if (file === null) return '(no source)';
  const relative = path.isAbsolute(file) ? path.relative(process.cwd(), file) : file;
  return `${relative.startsWith('..') ? file : relative}${lineNumber === null ? '' : `:${lineNumber}`}`;
}

function formatTotals(run: Run): string {
  const { result, elapsedMs, elapsedCycles, allocations, live, pauses, memory } = run.totals;
  const neverFilled = !isMeasured(run) && run.status === 'complete';
  return formatTable([
    ...(result === null ? [] : [['result', typeof result === 'string' ? result : JSON.stringify(result)]]),
    ...line('time', [elapsedMs, formatMs, ''], [elapsedCycles, formatCount, 'cycles']),
    ...line('allocated', [allocations.count, formatCount, 'objects'], [allocations.bytes, formatBytes, '']),
    ...line('live at end', [live.objects, formatCount, 'objects'], [live.bytes, formatBytes, '']),
    ...(pauses.count === 0
      ? [['pauses', neverFilled ? 'none: the heap never filled; --heap SIZE makes it smaller' : 'none']]
      : [
          ...line(
            'pauses',
            [pauses.count, formatCount, ''],
            [pauses.totalMs, formatMs, 'in all'],
            [pauses.p50Ms, formatMs, 'median'],
            [pauses.p99Ms, formatMs, 'p99'],
            [pauses.maxMs, formatMs, 'longest'],
          ),
          ...line('pause work', [pauses.totalWork, formatCount, 'in all'], [pauses.maxWork, formatCount, 'longest']),
          ...line(
            'pause cycles',
            [pauses.totalCycles, formatCount, 'in all'],
            [pauses.maxCycles, formatCount, 'longest'],
          ),
        ]),
    ...summarize(run).tracks.flatMap(({ name, count, totalMs }) =>
      line(name, [count, formatCount, ''], [totalMs, formatMs, 'in all']),
    ),
    ...line(
      'peak memory',
      [memory.peakAllocatedBytes, formatBytes, 'allocated'],
      [memory.peakReservedBytes, formatBytes, 'reserved'],
    ),
    ...line('utilization', [memory.meanUtilization, formatShare, '']),
    ...line(
      'fragmentation',
      [memory.meanFragmentation, formatShare, 'heap-wide'],
      [memory.meanArenaFragmentation, formatShare, 'per arena'],
    ),
  ]);
}

function formatSites(run: Run): string {
  const { sites } = summarize(run);
  if (sites.length === 0) return '';
  const rows = sites
    .slice(0, SITES_SHOWN)
    .map((site) => [
      formatBytes(site.bytes),
      formatCount(site.count),
      site.survival === null ? '' : formatShare(site.survival),
      `${place(site.file, site.line)}  ${site.function ?? ''}`,
    ]);
  const more =
    sites.length > SITES_SHOWN
      ? `\n... and ${formatCount(sites.length - SITES_SHOWN)} more; --json lists them all`
      : '';
  return formatTable([['bytes', 'objects', 'survival', 'site'], ...rows], [0, 1, 2]) + more;
}

function formatFindings({ findings }: Run): string[] {
  return findings.map(({ kind, file, line: lineNumber, message, remedy }) => {
    const flags = [
      ...(remedy?.collector ? [`--collector ${remedy.collector}`] : []),
      ...Object.entries(remedy?.options ?? {}).map(([name, value]) => `--set ${name}=${value}`),
    ];
    return `${place(file, lineNumber)}: ${kind}\n  ${message}${remedy ? `\n  Try ${remedy.label}: ${flags.join(' ')}` : ''}`;
  });
}

export function formatRun(run: Run): string {
  const { input, collector, status } = run;
  return [
    `${input.name} (${input.format})${collector ? ` on ${collector.name}` : ''}${status === 'complete' ? '' : `: ${status}, figures so far`}`,
    formatTotals(run),
    ...formatFindings(run),
    formatSites(run),
    formatTable(
      run.counters.map(({ label, unit, value }) => [label, COUNTER_FORMATS[unit](value)]),
      [1],
    ),
    [...run.notes, ...new Set(Object.values(run.missing))].map((note) => `note: ${note}`).join('\n'),
  ]
    .filter((section) => section !== '')
    .join('\n\n');
}
