/** A Run as text for people: the verdict first, then the findings, then the figures. */
import { summarize, type Summary } from '../analysis/summary';
import { formatCount, formatMs, formatRate, formatShare, formatValue, plural } from '../run/format';
import { isMeasured, type Run } from '../run/run';
import { formatBytes } from '../run/units';
import { formatFinding, place } from './format-finding';
import { formatTable } from './terminal';

const SITES_SHOWN = 10;
const KINDS_SHOWN = 8;

type Figure = readonly [value: number | null | undefined, format: (value: number) => string, words: string];

const objects = (count: number): string => plural(count, 'object');

/** A line of the figures that the input gives, or no line. */
function line(label: string, ...figures: Figure[]): string[][] {
  const known = figures.flatMap(([value, format, words]) =>
    typeof value === 'number' && !Number.isNaN(value) ? `${format(value)} ${words}`.trim() : [],
  );
  return known.length > 0 ? [[label, known.join(', ')]] : [];
}

const levelLine = (label: string, level: Summary['memory']['atPeak']): string[][] =>
  line(
    label,
    [level?.reservedBytes, formatBytes, 'reserved'],
    [level?.liveBytes, (bytes) => `${level?.liveIsUpperBound ? 'at most ' : ''}${formatBytes(bytes)}`, 'live'],
  );

const more = (count: number, shown: number): string =>
  count > shown ? `\n... and ${formatCount(count - shown)} more; --json lists them all` : '';

function formatProgram({ program, allocations }: Summary): string {
  if (!program) return '';
  return formatTable([
    ...line("program's peak", [program.peakBytes, formatBytes, '']),
    ...line('temporaries', [program.temporaries, formatCount, `of ${formatCount(allocations.count ?? 0)} blocks`]),
    ...line(
      'never freed',
      [program.neverFreedBlocks, (blocks) => plural(blocks, 'block'), ''],
      [program.neverFreedBytes, formatBytes, ''],
    ),
  ]);
}

function pauseLines(run: Run, { pauses }: Summary): string[][] {
  const neverFilled = !isMeasured(run) && run.status === 'complete';
  if (pauses.count === 0)
    return [['pauses', neverFilled ? 'none: the heap never filled; --heap SIZE makes it smaller' : 'none']];
  return [
    ...line(
      'pauses',
      [pauses.count, formatCount, ''],
      [pauses.totalMs, formatMs, 'in all'],
      [pauses.p50Ms, formatMs, 'median'],
      [pauses.p99Ms, formatMs, 'p99'],
      [pauses.maxMs, formatMs, 'longest'],
    ),
    ...line('pause work', [pauses.totalWork, formatCount, 'in all'], [pauses.maxWork, formatCount, 'longest']),
    ...line('pause cycles', [pauses.totalCycles, formatCount, 'in all'], [pauses.maxCycles, formatCount, 'longest']),
  ];
}

function formatTotals(run: Run, summary: Summary): string {
  const { result, elapsedMs, elapsedCycles, throughput, stalls, rates, allocations, live, memory } = summary;
  const heading = summary.program ? `Replayed on the embedded collector ${summary.collector}:\n` : '';
  return (
    heading +
    formatTable([
      ...(result === null ? [] : [['result', typeof result === 'string' ? result : JSON.stringify(result)]]),
      ...line('time', [elapsedMs, formatMs, ''], [elapsedCycles, formatCount, 'cycles']),
      ...line('throughput', [throughput, formatShare, '']),
      ...line(
        'stalls',
        [stalls?.count, formatCount, ''],
        [stalls?.totalMs, formatMs, 'in all'],
        [stalls?.maxMs, formatMs, 'longest'],
        [stalls?.share, formatShare, 'of the time'],
      ),
      ...pauseLines(run, summary),
      ...summary.tracks.flatMap(({ name, count, totalMs }) =>
        line(name, [count, formatCount, ''], [totalMs, formatMs, 'in all']),
      ),
      ...levelLine('at the peak', memory.atPeak),
      ...levelLine('at the end', memory.atEnd),
      ...(run.memory?.offHeap ?? []).flatMap(({ name, allocatedBytes }) =>
        line(name, [allocatedBytes.findLast((bytes) => bytes >= 0), formatBytes, 'outside the heap at the end']),
      ),
      ...line(
        'allocated',
        [allocations.count, objects, ''],
        [allocations.bytes, formatBytes, ''],
        [rates.allocatedBytesPerSecond, formatRate, ''],
      ),
      ...line('promoted', [rates.promotedBytesPerSecond, formatRate, '']),
      ...line('live at end', [live.objects, objects, ''], [live.bytes, formatBytes, '']),
      ...line(
        'peak memory',
        [memory.peakAllocatedBytes, formatBytes, 'allocated'],
        [memory.peakReservedBytes, formatBytes, 'reserved'],
      ),
      ...line('utilization', [memory.meanUtilization, formatShare, '']),
      ...line('fragmentation', [memory.meanArenaFragmentation, formatShare, 'per arena']),
    ])
  );
}

function formatKinds({ pauses: { byKind } }: Summary): string {
  if (byKind.length === 0) return '';
  const rows = byKind
    .slice(0, KINDS_SHOWN)
    .map(({ kind, cause, count, totalMs, maxMs, p95Ms }) => [
      formatCount(count),
      ...[totalMs, maxMs, p95Ms].map(formatMs),
      cause === null ? kind : `${kind}: ${cause}`,
    ]);
  return (
    formatTable([['pauses', 'total', 'longest', 'p95', 'kind and cause'], ...rows], [0, 1, 2, 3]) +
    more(byKind.length, KINDS_SHOWN)
  );
}

function formatSites({ sites }: Summary): string {
  if (sites.length === 0) return '';
  const rows = sites
    .slice(0, SITES_SHOWN)
    .map((site) => [
      formatValue(site.bytes, 'bytes'),
      formatValue(site.count, 'count'),
      site.survival === null ? '' : formatShare(site.survival),
      `${place(site.file, site.line)}  ${site.function ?? ''}`,
    ]);
  return formatTable([['bytes', 'objects', 'survival', 'site'], ...rows], [0, 1, 2]) + more(sites.length, SITES_SHOWN);
}

export function formatRun(run: Run): string {
  const { input, collector, status } = run;
  const summary = summarize(run);
  const heading = `${input.name} (${input.format})${collector ? ` on ${collector.name}` : ''}${status === 'complete' ? '' : `: ${status}, figures so far`}`;
  return [
    `${summary.verdict}\n${heading}`,
    formatProgram(summary),
    ...run.findings.map((finding) => formatFinding(run, finding)),
    formatTotals(run, summary),
    formatKinds(summary),
    formatSites(summary),
    formatTable(
      run.counters.map(({ label, unit, value }) => [label, formatValue(value, unit)]),
      [1],
    ),
    [...run.notes, ...new Set(Object.values(run.missing))].map((note) => `note: ${note}`).join('\n'),
  ]
    .filter((section) => section !== '')
    .join('\n\n');
}
