/** One bar an arena, in address order, coloured by space. The arena list is its table. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { ARENA_METRICS } from '../../../collector/analysis/statistics/arena-usage';
import { formatValue } from '../../../collector/run/format';
import { ChartCanvas, type Drawing, type Hit, type Pointer } from '../../kit/chart';
import { Figure } from '../../kit/figure';
import { TEXT } from '../../kit/palette';
import { spacePaint, useArenaNoun, useRun } from '../run-context';
import { setView } from '../view';
import { useArenaNames } from './arena-list';
import { METRICS, useArenaMetric } from './metric';
import type { ShownHeap } from './shown-heap';

/** An arena at zero keeps a stub, which shows its space. */
const LEAST_HEIGHT_PX = 2;
const LEAST_GAPPED_WIDTH_PX = 4;

export function ArenaBars({ heap }: { readonly heap: ShownHeap }): JSX.Element {
  const { snapshot, spaceNames, row: chosen } = heap;
  const run = useRun();
  const { noun, Noun } = useArenaNoun();
  const paints = spaceNames.map((space) => spacePaint(run, space));
  const metric = useArenaMetric();
  const nameOf = useArenaNames(heap);
  const { name } = METRICS[metric];
  const valueOf = (row: number): number => ARENA_METRICS[metric](snapshot, row);

  const drawing = useMemo(
    (): Drawing => ({
      x: { title: `${Noun}s, by address`, unit: 'count', max: snapshot.address.length, hidden: noun === 'space' },
      y: { title: name, unit: 'share', max: 1 },
      paint({ context, theme, area, x, y }) {
        const step = x(1) - x(0);
        const width = step >= LEAST_GAPPED_WIDTH_PX ? step - 1 : Math.max(1, step);
        snapshot.space.forEach((space, row) => {
          const height = Math.max(LEAST_HEIGHT_PX, y(0) - y(valueOf(row) || 0));
          context.fillStyle = theme.color(paints[space]);
          context.fillRect(x(row), y(0) - height, width, height);
        });
        context.strokeStyle = theme.color(TEXT);
        context.setLineDash([3, 2]);
        context.strokeRect(Math.round(x(chosen)) - 0.5, area.top + 0.5, Math.round(width) + 1, area.height);
      },
    }),
    [snapshot, chosen, metric],
  );
  const hitAt = ({ x }: Pointer): Hit | undefined => {
    const row = Math.floor(x);
    if (!(row in snapshot.address)) return undefined;
    return {
      lines: [
        nameOf(row),
        `${name}: ${formatValue(valueOf(row), 'share')}`,
        `${formatValue(snapshot.allocatedBytes[row], 'bytes')} allocated of ${formatValue(snapshot.sizeBytes[row], 'bytes')}`,
      ],
      activate: () => setView({ arena: snapshot.address[row], object: undefined }),
    };
  };
  const legend = spaceNames.flatMap((label, space) =>
    snapshot.space.includes(space) ? [{ label, paint: paints[space] }] : [],
  );
  return (
    <Figure title={`${name} per ${noun}`} legend={legend}>
      <ChartCanvas label={`${name} per ${noun}`} heightPx={130} drawing={drawing} hitAt={hitAt} />
    </Figure>
  );
}
