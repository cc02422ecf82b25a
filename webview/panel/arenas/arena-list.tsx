/** The arenas of one moment, as a sortable list. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import {
  arenaFragmentation,
  arenaUtilization,
  freeBlockSizes,
} from '../../../collector/analysis/statistics/arena-usage';
import { bucketBins } from '../../../collector/run/columns/histogram';
import { sum } from '../../../collector/run/columns/sum';
import { formatAddress, formatCount, formatValue } from '../../../collector/run/format';
import { Sparkline } from '../../kit/sparkline';
import { type Column, rowNumbers, Table } from '../../kit/table';
import { useArenaNoun } from '../run-context';
import { setView } from '../view';
import type { ShownHeap } from './shown-heap';

/** A real runtime's regions and spaces have no addresses. */
export function useArenaNames({ snapshot, spaceNames }: ShownHeap): (row: number) => string {
  const { noun } = useArenaNoun();
  const mixed = snapshot.space.some((space) => space !== snapshot.space[0]);
  return (row) => {
    const space = spaceNames[snapshot.space[row]];
    // "Arena 0x800000 (arenas)" would say nothing more.
    if (noun === 'arena')
      return formatAddress(snapshot.address[row]) + (mixed && space !== 'arenas' ? ` (${space})` : '');
    return noun === 'space' ? space : `${formatCount(row)} (${space})`;
  };
}

/** `3 under 64 B, 1 under 4 KB`. */
export const describeFreeBlocks = (buckets: readonly number[]): string =>
  bucketBins(buckets)
    .filter(({ count }) => count > 0)
    .map(({ to, count }) => `${formatCount(count)} under ${formatValue(to, 'bytes')}`)
    .join(', ');

/** The smallest block is one cell, which falls in this bucket. */
const FIRST_BUCKET = 5;

function FreeBlocks({ buckets }: { readonly buckets: readonly number[] }): JSX.Element {
  return (
    <span title={describeFreeBlocks(buckets)}>
      <Sparkline amounts={buckets.slice(FIRST_BUCKET)} />
      {formatCount(sum(buckets))}
    </span>
  );
}

export function ArenaList({ heap }: { readonly heap: ShownHeap }): JSX.Element {
  const { snapshot } = heap;
  const { largestFreeBytes } = snapshot;
  const { Noun } = useArenaNoun();
  const nameOf = useArenaNames(heap);
  const rows = useMemo(() => rowNumbers(snapshot.address.length), [snapshot]);
  const freeBlocksOf = (row: number): readonly number[] | undefined =>
    heap.freeBlockSizes?.[row] ?? freeBlockSizes(snapshot, row);

  const columns: Column<number>[] = [
    { label: Noun, value: (row) => snapshot.address[row], render: nameOf },
    { label: 'Size', unit: 'bytes', value: (row) => snapshot.sizeBytes[row] },
    {
      label: 'Used',
      hint: 'Utilization: allocated over size',
      unit: 'share',
      value: (row) => arenaUtilization(snapshot, row),
    },
  ];
  if (largestFreeBytes) {
    columns.push(
      {
        label: 'Fragmented',
        hint: 'Fragmentation: 1 - largest hole / free bytes',
        unit: 'share',
        value: (row) => arenaFragmentation(snapshot, row),
      },
      { label: 'Largest hole', unit: 'bytes', value: (row) => largestFreeBytes[row] },
    );
  } else {
    columns.push({ label: 'Allocated', unit: 'bytes', value: (row) => snapshot.allocatedBytes[row] });
  }
  if (snapshot.cells) {
    columns.push({
      label: 'Holes',
      hint: 'Free blocks by size, doubling from 16 bytes',
      unit: 'count',
      value: (row) => sum(freeBlocksOf(row) ?? [NaN]),
      render(row) {
        const buckets = freeBlocksOf(row);
        return buckets ? <FreeBlocks buckets={buckets} /> : '–';
      },
    });
  }
  return (
    <div class="arena-list">
      <Table
        label={`${Noun}s`}
        rows={rows}
        columns={columns}
        initialSort={largestFreeBytes && { by: 'Fragmented', ascending: false }}
        isSelected={(row) => row === heap.row}
        onSelect={(row) => setView({ arena: snapshot.address[row], object: undefined })}
      />
    </div>
  );
}
