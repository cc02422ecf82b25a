/** One site over the whole run: its figures, the sizes and lifetimes of its objects, and its call stack. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { bucketBins } from '../../../collector/run/columns/histogram';
import { formatValue } from '../../../collector/run/format';
import { Facts } from '../../kit/controls';
import { Histogram } from '../../kit/histogram';
import { SiteLink } from '../links';
import { useQuery } from '../loading';
import { useView } from '../view';

const HEIGHT_PX = 120;

export function SiteCard({ site: wanted }: { readonly site: number }): JSX.Element | null {
  const { answer: found } = useQuery({ kind: 'site', site: wanted });
  const [sizes, lifetimes] = useMemo(() => [found?.sizes ?? [], found?.lifetimes ?? []].map(bucketBins), [found]);
  const range = useView('range');
  if (!found) return null;
  const figures = [
    [range ? 'Objects in the whole run' : 'Objects', found.count, 'count'],
    ['Mean size', found.bytes / found.count, 'bytes'],
    ['Live objects', found.liveObjects, 'count'],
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
        <Facts
          look="row"
          facts={figures
            .filter(([, value]) => value)
            .map(([label, value, unit]) => ({ label, value: formatValue(value, unit) }))}
        />
      </div>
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
          <h3>Call stack</h3>
          <ol class="call-stack" aria-label="Call stack">
            {found.stack.map((source) => (
              <li>
                <SiteLink source={source} />
              </li>
            ))}
          </ol>
        </div>
      )}
    </div>
  );
}
