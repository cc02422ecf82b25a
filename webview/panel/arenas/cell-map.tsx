/** One arena's bytes, row by row like text. Hovering names an object; clicking opens its line and asks why it lives. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import {
  arenaFragmentation,
  arenaUtilization,
  freeBlockSizes,
  metadataBytes,
} from '../../../collector/analysis/statistics/arena-usage';
import { firstAbove } from '../../../collector/run/columns/search';
import { formatAddress, formatCount, formatValue } from '../../../collector/run/format';
import type { CellMap as Cells } from '../../../collector/run/memory';
import { ChartCanvas, type Drawing, type Hit, type Plot, type Pointer } from '../../kit/chart';
import { Button, Facts, Menu } from '../../kit/controls';
import { Figure, type LegendEntry } from '../../kit/figure';
import { BACKGROUND, faded, series, TEXT } from '../../kit/palette';
import type { Tick } from '../../kit/scales';
import { rowNumbers, Table } from '../../kit/table';
import { panelState, send } from '../host';
import { nameOf, openSource, SiteLink, useSiteNames } from '../links';
import { setView, useView } from '../view';
import { describeFreeBlocks, useArenaNames } from './arena-list';
import { byAge, byColor, bySite, hasLiteralColors } from './cell-colors';
import type { ShownHeap } from './shown-heap';

const CELL_BYTES = 16;
/** The map has about this many times as many cells across as down. */
const ASPECT = 4;
const MAX_ROWS = 64;
const ROW_TICKS = 4;
/** Below this, a line between objects or rows would hide more than it shows. */
const LEAST_DIVIDED_PX = 5;
/** In an arena with few extents, a lone survivor is drawn large enough to see. In any, it is easy to point at. */
const SPARSE = { extents: 500, leastPx: 4 };
const REACH_PX = 4;
const METADATA = faded(TEXT, 0.25);
const LINE_RULE = faded(TEXT, 0.9);
const FREE = faded(TEXT, 0.06);
/** White and black objects both need something else to stand out from. */
const FREE_BEHIND_LITERAL = faded(series(0), 0.45);

function rowBytesFor(sizeBytes: number): number {
  const across = Math.max(CELL_BYTES * Math.sqrt((ASPECT * sizeBytes) / CELL_BYTES), sizeBytes / MAX_ROWS);
  return 2 ** Math.ceil(Math.log2(across));
}

/** Calls `draw` with the rectangle of each row that a stretch of the arena, given as offsets, runs through. */
function forEachRect(
  { x, y }: Plot,
  rowBytes: number,
  from: number,
  to: number,
  draw: (...rect: [number, number, number, number]) => void,
): void {
  for (let row = Math.floor(from / rowBytes); row * rowBytes < to; row++) {
    const left = Math.round(x(Math.max(0, from - row * rowBytes)));
    const right = Math.round(x(Math.min(rowBytes, to - row * rowBytes)));
    const [top, bottom] = [Math.round(y(row)), Math.round(y(row + 1))];
    draw(left, top, right - left, Math.max(1, bottom - top - (y(1) - y(0) >= LEAST_DIVIDED_PX ? 1 : 0)));
  }
}

interface CellMapProps {
  readonly heap: ShownHeap;
  readonly cells: Cells;
  /** In a panel of its own. */
  readonly alone: boolean;
}

export function CellMap({ heap, cells, alone }: CellMapProps): JSX.Element {
  const { snapshot, row } = heap;
  const [base, sizeBytes] = [snapshot.address[row], snapshot.sizeBytes[row]];
  const [first, end] = [cells.firstExtent[row], cells.firstExtent[row + 1]];
  const rowBytes = rowBytesFor(sizeBytes);
  const lineBytes = snapshot.lineBytes?.[row] ?? 0;
  const colorBy = useView('colorCellsBy') ?? 'site';
  const selected = useView('object');
  const extents = useMemo(() => rowNumbers(end - first).map((offset) => first + offset), [cells, row]);
  const sourceOf = useSiteNames(useMemo(() => new Set(cells.site.subarray(first, end)), [extents]));
  const coloring = useMemo(() => {
    if (colorBy === 'site') return bySite(cells, extents, (site) => nameOf(sourceOf(site)));
    return (colorBy === 'age' ? byAge : byColor)(cells, extents);
  }, [extents, colorBy, sourceOf]);
  const free = colorBy === 'color' && hasLiteralColors(cells.colorNames) ? FREE_BEHIND_LITERAL : FREE;
  const endOf = (extent: number): number =>
    cells.address[extent] + cells.blockBytes[extent] * cells.objectCount[extent];
  const extentAt = (address: number): number | undefined => {
    const extent = first + firstAbove(cells.address.subarray(first, end), address) - 1;
    return extent >= first && address < endOf(extent) ? extent : undefined;
  };

  const drawing = useMemo((): Drawing => {
    const rows = Math.ceil(sizeBytes / rowBytes);
    const ticksUpTo = (count: number, bytesEach: number): Tick[] =>
      [...new Set(rowNumbers(ROW_TICKS + 1).map((tick) => Math.floor((tick * count) / ROW_TICKS)))].map((value) => ({
        value,
        label: formatValue(value * bytesEach, 'bytes'),
      }));
    return {
      x: { title: 'Offset in row', unit: 'bytes', max: rowBytes, ticks: ticksUpTo(rowBytes, 1) },
      y: { title: 'Offset in arena', unit: 'bytes', max: rows, reverse: true, ticks: ticksUpTo(rows, rowBytes) },
      paint(plot) {
        const { context, theme, area, x } = plot;
        const fill = (from: number, to: number, gapPx = 0, leastPx = 1): void =>
          forEachRect(plot, rowBytes, from, to, (left, top, width, height) =>
            context.fillRect(
              left,
              top,
              Math.max(leastPx, width - gapPx),
              width < leastPx ? Math.max(leastPx, height) : height,
            ),
          );
        context.clearRect(area.left, area.top, area.width, area.height);
        context.fillStyle = theme.color(free);
        fill(0, sizeBytes);
        context.fillStyle = theme.color(METADATA);
        fill(0, metadataBytes(snapshot, row));
        for (const extent of extents) {
          const [from, to, blockBytes] = [cells.address[extent] - base, endOf(extent) - base, cells.blockBytes[extent]];
          context.fillStyle = theme.color(coloring.paintOf(extent));
          if (x(blockBytes) - x(0) < LEAST_DIVIDED_PX)
            fill(from, to, 0, extents.length <= SPARSE.extents ? SPARSE.leastPx : 1);
          else for (let object = from; object < to; object += blockBytes) fill(object, object + blockBytes, 1);
        }
        context.fillStyle = theme.color(LINE_RULE);
        const isRuled = x(lineBytes) - x(0) >= LEAST_DIVIDED_PX;
        for (let offset = lineBytes; isRuled && offset < rowBytes; offset += lineBytes) {
          context.fillRect(Math.round(x(offset)) - 1, area.top, 1, area.height);
        }
        const chosen = selected === undefined ? undefined : extentAt(selected);
        if (selected === undefined || chosen === undefined) return;
        const offset = selected - base;
        // Two rings, of which one stands out from any colour.
        for (const [paint, widthPx] of [
          [BACKGROUND, 5],
          [TEXT, 2],
        ] as const) {
          context.strokeStyle = theme.color(paint);
          context.lineWidth = widthPx;
          forEachRect(plot, rowBytes, offset, offset + cells.blockBytes[chosen], (left, top, width, height) =>
            context.strokeRect(left - 3, top - 3, width + 6, height + 6),
          );
        }
      },
    };
  }, [coloring, selected]);

  const choose = (extent: number, address: number): void => {
    setView({ object: address });
    openSource(sourceOf(cells.site[extent]));
  };
  const hitAt = ({ x, y, xPerPixel }: Pointer): Hit | undefined => {
    const pointed = base + Math.floor(y) * rowBytes + Math.floor(x);
    if (y < 0 || x > rowBytes || pointed >= base + sizeBytes) return undefined;
    const sideways = rowNumbers(2 * REACH_PX + 1).map((step) =>
      Math.round((step % 2 ? -1 : 1) * Math.ceil(step / 2) * xPerPixel),
    );
    const nearby = [0, -rowBytes, rowBytes].flatMap((down) => sideways.map((across) => pointed + down + across));
    const found = nearby.find((address) => extentAt(address) !== undefined);
    const extent = found === undefined ? undefined : extentAt(found);
    if (found === undefined || extent === undefined) {
      return { lines: [pointed - base < metadataBytes(snapshot, row) ? 'Metadata' : 'Free', formatAddress(pointed)] };
    }
    const address = found - ((found - cells.address[extent]) % cells.blockBytes[extent]);
    return {
      lines: [
        nameOf(sourceOf(cells.site[extent])),
        `${formatValue(cells.blockBytes[extent], 'bytes')} at ${formatAddress(address)}, ${cells.colorNames[cells.color[extent]]}`,
        `${address === cells.address[extent] ? '' : 'About '}${formatCount(cells.age[extent])} allocations old`,
      ],
      activate: () => choose(extent, address),
    };
  };

  const table = (): JSX.Element => (
    <Table<number>
      label="Objects"
      rows={extents}
      isSelected={(extent) => extent === extentAt(selected ?? -1)}
      onSelect={(extent) => choose(extent, cells.address[extent])}
      columns={[
        {
          label: 'Address',
          value: (extent) => cells.address[extent],
          render: (extent) => formatAddress(cells.address[extent]),
        },
        {
          label: 'Site',
          value: (extent) => cells.site[extent],
          render: (extent) => <SiteLink source={sourceOf(cells.site[extent])} />,
        },
        { label: 'Objects', unit: 'count', value: (extent) => cells.objectCount[extent] },
        { label: 'Each', unit: 'bytes', value: (extent) => cells.blockBytes[extent] },
        { label: 'Colour', value: (extent) => cells.colorNames[cells.color[extent]] },
        {
          label: 'Age',
          hint: 'Allocations since the first was made',
          unit: 'count',
          value: (extent) => cells.age[extent],
        },
      ]}
    />
  );
  const controls = (
    <>
      <Menu
        label="Colour cells by"
        choices={[
          ['site', 'By site'],
          ['color', 'By GC colour'],
          ['age', 'By age'],
        ]}
        value={colorBy}
        onChange={(colorCellsBy) => setView({ colorCellsBy })}
      />
      {!alone && !panelState.value?.standalone && (
        <Button
          look="icon"
          icon="link-external"
          label="Inspect arena in its own panel"
          onClick={() => send({ type: 'inspectArena', address: base })}
        />
      )}
    </>
  );
  const legend: LegendEntry[] = [...coloring.legend, { label: 'free', paint: free }];
  if (lineBytes > 0)
    legend.push({ label: `lines of ${formatValue(lineBytes, 'bytes')}`, paint: LINE_RULE, dashed: true });
  if (metadataBytes(snapshot, row) > 0) legend.push({ label: 'metadata', paint: METADATA });
  return (
    <div>
      <Figure title={`Cells of arena ${useArenaNames(heap)(row)}`} legend={legend} controls={controls} table={table}>
        <ChartCanvas label="Cell map" heightPx={alone ? 430 : 170} drawing={drawing} hitAt={hitAt} />
      </Figure>
      <Facts
        look="row"
        facts={[
          { label: 'Utilization', value: formatValue(arenaUtilization(snapshot, row), 'share') },
          { label: 'Fragmentation', value: formatValue(arenaFragmentation(snapshot, row), 'share') },
          { label: 'Free blocks', value: describeFreeBlocks(freeBlockSizes(snapshot, row) ?? []) || 'none' },
        ]}
      />
    </div>
  );
}
