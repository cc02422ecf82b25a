/** One site over the whole run: its figures, the sizes and lifetimes of its objects, and its call stack. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { SiteDetail } from '../../../collector/analysis/queries/sites';
import { bucketBins } from '../../../collector/run/columns/histogram';
import { formatValue } from '../../../collector/run/format';
import type { SourceFrame } from '../../../collector/run/stacks';
import { Button, type Fact, Facts } from '../../kit/controls';
import { Histogram } from '../../kit/histogram';
import { Sparkline } from '../../kit/sparkline';
import { CallStack, SiteLink } from '../links';
import { useQuery } from '../loading';
import { useHasPaths } from '../snapshot';
import { setView, useView } from '../view';

const HEIGHT_PX = 120;

function listed(label: string, parts: SiteDetail['types']): Fact[] {
  const value = parts.map(({ name, bytes }) => (
    <span>
      {name} <span class="muted">{formatValue(bytes, 'bytes')}</span>
    </span>
  ));
  return parts.length > 0 ? [{ label, value: <span class="list">{value}</span> }] : [];
}

/** From the holder on, as every path is shown. */
const Path = ({ frames }: { readonly frames: readonly SourceFrame[] }): JSX.Element => (
  <ol class="path mono" aria-label="Path from a root">
    {frames.toReversed().map((frame) => (
      <li>{frame.function}</li>
    ))}
  </ol>
);

export function SiteCard({ site: wanted }: { readonly site: number }): JSX.Element | null {
  const { answer: found } = useQuery({ kind: 'site', site: wanted });
  const [sizes, lifetimes] = useMemo(() => [found?.sizes ?? [], found?.lifetimes ?? []].map(bucketBins), [found]);
  const range = useView('range');
  const hasPaths = useHasPaths();
  if (!found) return null;
  const figures = [
    ['Objects', found.count, 'count'],
    ['Mean size', found.count && found.bytes / found.count, 'bytes'],
    ['Live objects', found.liveObjects, 'count'],
    ['Held at the peak', found.bytesAtPeak, 'bytes'],
    ['Temporaries', found.temporaries, 'count'],
    ['Promoted', found.promotedBytes, 'bytes'],
    ['In garbage cycles', found.cyclicBytes, 'bytes'],
    ['Slots rescanned for its stores', found.rescanWork, 'count'],
  ] as const;
  return (
    <div class="card stack" role="group" aria-label="Selected site">
      <div class="bar">
        <h3>
          <SiteLink source={found} />
        </h3>
        <span class="tools">
          <Button look="icon" icon="close" label="Close site" onClick={() => setView({ site: undefined })} />
        </span>
      </div>
      {range && <p class="muted">Over the whole run, not the selected range.</p>}
      {found.wholeFunction && <p class="muted">The figures are the whole function's: the runtime names no closer.</p>}
      <Facts
        look="row"
        facts={[
          ...figures
            .filter(([, value]) => value)
            .map(([label, value, unit]) => ({ label, value: formatValue(value, unit) })),
          ...listed('Types', found.types),
          ...listed('Threads', found.threads),
          ...(found.bytesOverTime.length > 0
            ? [{ label: 'Over time', value: <Sparkline amounts={found.bytesOverTime} /> }]
            : []),
        ]}
      />
      {sizes.length > 0 && (
        <div class="columns narrow">
          <Histogram
            title="Sizes, from samples"
            bins={sizes}
            measure="Size"
            unit="bytes"
            counted="Objects"
            heightPx={HEIGHT_PX}
          />
          {lifetimes.length > 0 ? (
            <Histogram
              title="Lifetimes, from samples"
              bins={lifetimes}
              measure="Bytes allocated until found dead"
              unit="bytes"
              counted="Objects"
              heightPx={HEIGHT_PX}
            />
          ) : (
            <p class="muted">No lifetimes: none of its sampled objects was seen to die.</p>
          )}
        </div>
      )}
      {found.stack && found.stack.length > 1 && (
        <div>
          <h3>{hasPaths ? 'Its largest path, down to a type' : 'One of its call stacks'}</h3>
          {hasPaths ? <Path frames={found.stack} /> : <CallStack frames={found.stack} />}
        </div>
      )}
    </div>
  );
}
