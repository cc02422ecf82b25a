/** The answer before the detail: the verdict, and the few figures that it should be read with. */
import type { JSX } from 'preact';
import type { Overview } from '../../collector/analysis/queries/overview';
import type { Footprint, Level } from '../../collector/analysis/statistics/footprint';
import type { Verdict } from '../../collector/analysis/verdict';
import { formatShort, formatValue, plural } from '../../collector/run/format';
import { isMeasured, isSnapshot } from '../../collector/run/run';
import { type Fact, Facts, Icon, Notice } from '../kit/controls';
import { Link, placeOf } from '../kit/link';
import { useStore } from '../kit/store';
import { panelState } from './host';
import { Linked } from './links';
import { hasMuchOffHeap, useRun } from './run-context';
import { setView } from './view';

export const LEVEL_ICONS: Record<Verdict['level'], string> = {
  critical: 'error',
  warning: 'warning',
  info: 'info',
  healthy: 'pass',
  unknown: 'question',
};

const bytes = (amount: number | null): string => formatValue(amount, 'bytes');

/** A fact that the input cannot give is left out. */
const known = (value: number | null | undefined, fact: (value: number) => Fact): Fact[] =>
  value === null || value === undefined ? [] : [fact(value)];

function levelFact(
  label: string,
  { reservedBytes, liveBytes, liveIsUpperBound }: Level,
): Fact & { readonly value: string } {
  const live = liveBytes !== null && `${liveIsUpperBound ? '≤ ' : ''}${bytes(liveBytes)} live`;
  return {
    label,
    value: [reservedBytes !== null && `${bytes(reservedBytes)} reserved`, live].filter(Boolean).join(', '),
    hint: liveIsUpperBound
      ? 'What the heap took, and what the nearest collection left, which may include garbage'
      : 'What the heap took, and what the program could still reach',
  };
}

function footprintFacts({ peak, end }: Footprint): Fact[] {
  const [atPeak, atEnd] = [levelFact('Peak', peak), levelFact('End', end)];
  if (atPeak.value === atEnd.value) return [{ ...atPeak, label: 'Peak and end' }];
  // The peak is that of reserved memory: more may have been alive at another time.
  const hasBoth = peak.reservedBytes !== null && peak.liveBytes !== null;
  return [hasBoth ? { ...atPeak, value: `${atPeak.value} then` } : atPeak, atEnd];
}

function timeFacts({ totals: { pauses }, throughput, stalls }: Overview): Fact[] {
  if (pauses.maxWork !== null) {
    if (pauses.count === 0) return [];
    const hint = 'Work counts what the collector did, and is the same on every run';
    return [
      { label: 'Longest pause', value: `${formatShort(pauses.maxWork, 'work')} work`, hint },
      {
        label: `In ${plural(pauses.count ?? 0, 'pause')}`,
        value: `${formatShort(pauses.totalWork ?? 0, 'work')} work`,
        hint,
      },
    ];
  }
  return [
    ...known(throughput, (share) => ({
      label: 'Throughput',
      value: formatValue(share, 'share'),
      hint: 'The share of the time in which the program was not stopped, by a pause or a safepoint',
    })),
    ...known(stalls?.count ? stalls.totalMs : null, (ms) => ({
      label: 'Stalls',
      value: formatValue(ms, 'ms'),
      hint: 'Threads waiting for memory, outside the pauses',
    })),
    ...known(pauses.maxMs, (ms) => ({
      label: 'Longest pause',
      value: formatValue(ms, 'ms'),
      hint: `Of ${plural(pauses.count ?? 0, 'pause')}`,
    })),
  ];
}

function factsOf(run: Overview): Fact[] {
  const { program, footprint, totals, rates, basis } = run;
  // A program that frees its own blocks has figures of its own, whatever heap replays it.
  if (program) {
    return [
      { label: 'Peak', value: bytes(program.peakBytes), hint: 'The most that the program held at once' },
      {
        label: 'Never freed',
        value: `${bytes(program.neverFreedBytes)} in ${plural(program.neverFreedBlocks, 'block')}`,
      },
      { label: 'Allocations', value: formatValue(totals.allocations.count, 'count') },
      {
        label: 'Temporaries',
        value: formatValue(program.temporaries, 'count'),
        hint: 'Blocks that the very next call freed',
      },
    ];
  }
  const about = basis.allocations === 'exact' ? '' : 'about ';
  const allocation =
    rates.allocatedBytesPerSecond === null
      ? known(totals.allocations.bytes, (amount) => ({ label: 'Allocated in all', value: about + bytes(amount) }))
      : [{ label: 'Allocates', value: `${about}${bytes(rates.allocatedBytesPerSecond)}/s` }];
  return [
    ...timeFacts(run),
    ...(footprint
      ? footprintFacts(footprint)
      : known(totals.live.bytes, (amount) => ({ label: 'Live', value: bytes(amount) }))),
    ...(hasMuchOffHeap(run) ? [{ label: 'Outside the heap', value: `up to ${bytes(run.peakOffHeapBytes)}` }] : []),
    ...(isMeasured(run) && !isSnapshot(run) ? allocation : []),
  ];
}

function Warnings(): JSX.Element | null {
  const { warnings, missing } = useRun();
  const [first, ...others] = [...warnings, ...(missing.time ? [missing.time] : [])];
  if (first === undefined) return null;
  return (
    <div class="notice warning one-line" role="note">
      <Icon name="warning" />
      <span title={first}>{first}</span>
      <Link onClick={() => setView({ tab: 'about' })}>{others.length > 0 ? `${others.length} more` : 'Details'}</Link>
    </div>
  );
}

export function Headline(): JSX.Element {
  const run = useRun();
  const remedy = useStore(panelState, (state) => state?.remedy);
  const isUnfinished = useStore(panelState, (state) => !state?.following) && run.status === 'running';
  const { level, text, finding }: Verdict = isUnfinished
    ? { level: 'unknown', text: 'The verdict comes when the run ends.' }
    : run.verdict;
  const source = finding === undefined ? null : run.findingSources[finding];
  const place = source && placeOf(source);
  return (
    <section class="headline" aria-label="Summary">
      <div class={`verdict level-${level}`} role="status" aria-label="Verdict">
        <Icon name={`${LEVEL_ICONS[level]} level`} />
        <p>
          <Linked text={place && !text.includes(place) ? `${text} ${place}` : text} sources={source ? [source] : []} />
        </p>
      </div>
      {remedy && (
        <Notice kind={remedy.helped ? 'info' : 'warning'}>
          Re-run with {remedy.label}. {remedy.text}
        </Notice>
      )}
      <Facts look="row" facts={factsOf(run)} />
      <Warnings />
    </section>
  );
}
