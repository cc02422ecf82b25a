/** Questions about the stored arena snapshots. */
import { firstAbove, firstAtLeast, indexesIn, nonDecreasing } from '../../run/columns/search';
import type { ArenaHistory, ArenaSnapshot, CellMap } from '../../run/memory';
import { isMeasured, type Run } from '../../run/run';
import { ARENA_METRICS, type ArenaMetric, freeBlockSizes } from '../statistics/arena-usage';
import { type Axis, convertPosition, positionOf, type Viewport } from './axis';
import { cached } from './cached';

const NO_ARENAS: ArenaHistory = { spaceNames: [], snapshots: [] };

/** Every address that ever held an arena, ascending. */
const allAddresses = cached(({ snapshots }: ArenaHistory) => {
  const seen = new Set<number>();
  let previous: Float64Array = new Float64Array();
  for (const { address } of snapshots) {
    // Most arenas are where they were in the snapshot before, and comparing is cheaper than hashing.
    for (let row = 0; row < address.length; row++) if (address[row] !== previous[row]) seen.add(address[row]);
    previous = address;
  }
  return Float64Array.from(seen).sort();
});

export type ArenaNoun = 'arena' | 'region' | 'space';

/** A real runtime's heap comes as one part for each space, or as many regions of each. */
export function arenaNoun(run: Run): ArenaNoun {
  if (!isMeasured(run)) return 'arena';
  return run.arenas?.snapshots.some(({ space }) => new Set(space).size < space.length) ? 'region' : 'space';
}

/** Neighbouring arenas of one space, numbered as in the heat map: from `from` up to but not including `to`. */
export interface Band {
  readonly name: string;
  readonly from: number;
  readonly to: number;
}

const MAX_BANDS = 16;

/** None if arenas change their space, as regions do, or if the spaces are too mixed to name. */
const bandsOf = cached((arenas: ArenaHistory): Band[] => {
  const spaceAt = new Map<number, number>();
  for (const { address, space } of arenas.spaceNames.length > 1 ? arenas.snapshots : []) {
    for (let row = 0; row < address.length; row++) {
      if ((spaceAt.get(address[row]) ?? space[row]) !== space[row]) return [];
      spaceAt.set(address[row], space[row]);
    }
  }
  const bands: Band[] = [];
  allAddresses(arenas).forEach((address, arena) => {
    const name = arenas.spaceNames[spaceAt.get(address) ?? 0];
    bands.push({ name, from: bands.at(-1)?.name === name ? (bands.pop() as Band).from : arena, to: arena + 1 });
  });
  return bands.length > MAX_BANDS ? [] : bands;
});

function snapshotPositions(run: Run, axis: Axis): Float64Array {
  const positions = Float64Array.from((run.arenas ?? NO_ARENAS).snapshots, (snapshot) => {
    const position = positionOf(snapshot, axis);
    return Number.isNaN(position) ? convertPosition(run, snapshot.timeMs, 'time', axis) : position;
  });
  return nonDecreasing(positions);
}

export interface HeatMap {
  /** Arenas are numbered in address order; a row covers `arenasPerRow` of them. */
  readonly arenaCount: number;
  readonly arenasPerRow: number;
  /** The address of each row's first arena. */
  readonly rowAddress: Float64Array;
  readonly spaceNames: readonly string[];
  readonly bands: readonly Band[];
  readonly columns: readonly {
    readonly snapshot: number;
    readonly label: string;
    readonly position: number;
    readonly arenaCount: number;
    /** Over all of its arenas. */
    readonly mean: number;
    /** The mean of each row; NaN where no arena is reserved. */
    readonly values: Float32Array;
    /** The space of each row's last arena, indexing `spaceNames`. */
    readonly spaces: Uint8Array;
  }[];
}

type Column = Pick<HeatMap['columns'][number], 'mean' | 'values' | 'spaces'>;

/** A column does not change with the zoom, so it is kept for each metric and height that was asked for. */
const knownColumns = cached((_: ArenaSnapshot) => new Map<string, Column>());

function heatColumn(snapshot: ArenaSnapshot, metric: ArenaMetric, addresses: Float64Array, perRow: number): Column {
  const key = `${metric} ${addresses.length} ${perRow}`;
  const known = knownColumns(snapshot).get(key);
  if (known) return known;
  const measure = ARENA_METRICS[metric];
  const sums = new Float32Array(Math.ceil(addresses.length / perRow));
  const counts = new Int32Array(sums.length);
  const spaces = new Uint8Array(sums.length);
  let total = 0;
  let measured = 0;
  for (let row = 0, arena = 0; row < snapshot.address.length; row++, arena++) {
    if (addresses[arena] !== snapshot.address[row]) arena = firstAtLeast(addresses, snapshot.address[row]);
    const value = measure(snapshot, row);
    if (Number.isNaN(value)) continue;
    const heatRow = Math.floor(arena / perRow);
    sums[heatRow] += value;
    counts[heatRow]++;
    spaces[heatRow] = snapshot.space[row];
    total += value;
    measured++;
  }
  const column = { mean: total / measured, spaces, values: sums.map((sum, row) => sum / counts[row]) };
  knownColumns(snapshot).set(key, column);
  return column;
}

export function heatMap(run: Run, query: Viewport & { readonly metric: ArenaMetric; readonly rows: number }): HeatMap {
  const { arenas = NO_ARENAS } = run;
  const addresses = allAddresses(arenas);
  const arenasPerRow = Math.max(1, Math.ceil(addresses.length / query.rows));
  const positions = snapshotPositions(run, query.axis);
  const [start, end] = indexesIn(positions, query.span);
  const columnOf = (index: number): number =>
    Math.floor(((positions[index] - query.span.from) / (query.span.to - query.span.from)) * query.columns);
  const columns = [];
  // A snapshot holds until the next, so the last one before the viewport shows, and the last one of each column.
  const emptyAtEnd = end === positions.length && arenas.snapshots.at(-1)?.address.length === 0;
  const stop = emptyAtEnd ? end - 1 : end;
  // While they are few, all show: the heap just before a pause shares its column with the heap just after.
  const isCrowded = stop - start > query.columns / 2;
  for (let index = Math.max(0, start - 1); index < stop; index++) {
    if (isCrowded && index + 1 < stop && columnOf(index) === columnOf(index + 1)) continue;
    const snapshot = arenas.snapshots[index];
    columns.push({
      snapshot: index,
      label: snapshot.label,
      position: positions[index],
      arenaCount: snapshot.address.length,
      ...heatColumn(snapshot, query.metric, addresses, arenasPerRow),
    });
  }
  const rowAddress = addresses.filter((_, arena) => arena % arenasPerRow === 0);
  return {
    arenaCount: addresses.length,
    arenasPerRow,
    rowAddress,
    spaceNames: arenas.spaceNames,
    bands: bandsOf(arenas),
    columns,
  };
}

/** The map with every arena but one emptied. */
function cellsOfRow(cells: CellMap, row: number): CellMap {
  const [start, end] = row < 0 ? [0, 0] : [cells.firstExtent[row], cells.firstExtent[row + 1]];
  return {
    firstExtent: cells.firstExtent.map((_, arena) => (arena > row ? end - start : 0)),
    address: cells.address.slice(start, end),
    blockBytes: cells.blockBytes.slice(start, end),
    objectCount: cells.objectCount.slice(start, end),
    site: cells.site.slice(start, end),
    color: cells.color.slice(start, end),
    colorNames: cells.colorNames,
    age: cells.age.slice(start, end),
  };
}

/** The index of the candidate that does best on each merit in turn, the first among equals; -1 if there is none. */
function best(merits: readonly (readonly number[])[]): number {
  const beats = (a: readonly number[], b: readonly number[]): boolean =>
    (a.map((merit, index) => merit - b[index]).find(Boolean) ?? 0) > 0;
  return merits.reduce(
    (leader, candidate, index) => (leader < 0 || beats(candidate, merits[leader]) ? index : leader),
    -1,
  );
}

/** The free bytes outside the arena's largest hole. */
const scatteredBytes = ({ freeBytes, largestFreeBytes = freeBytes }: ArenaSnapshot, row: number): number =>
  freeBytes[row] - largestFreeBytes[row] || 0;

/** The arena to open on: the most scattered, and among equals one that is neither full nor empty. */
export function mostScatteredRow(snapshot: ArenaSnapshot): number {
  const { freeBytes, allocatedBytes } = snapshot;
  return best(
    Array.from(freeBytes, (free, row) => [scatteredBytes(snapshot, row), Math.min(free, allocatedBytes[row])]),
  );
}

/** The snapshot to open on: one with a cell map, and the most to show. */
function openingSnapshot({ arenas = NO_ARENAS, findings }: Run, holding: number | undefined): number {
  // The final collection is no part of the run, but it lays bare the survivors that pin arenas.
  const pinned = findings.some(({ kind }) => kind === 'pinned-arenas');
  return best(
    arenas.snapshots.map((snapshot, index) => {
      const { address, cells, label } = snapshot;
      const scattered = cells ? address.reduce((sum, _, row) => sum + scatteredBytes(snapshot, row), 0) : 0;
      return [
        Number(holding === undefined ? address.length > 0 : address.includes(holding)),
        Number(cells !== undefined),
        Number(scattered > 0),
        Number(pinned || label !== 'after final collection'),
        scattered,
        address.length,
        index,
      ];
    }),
  );
}

export interface StoredArenas {
  readonly index: number;
  readonly spaceNames: readonly string[];
  /** Its cell map, if it has one, holds the chosen arena alone. */
  readonly snapshot: ArenaSnapshot;
  /** For each arena, where the snapshot has a cell map. */
  readonly freeBlockSizes?: readonly (readonly number[] | undefined)[];
}

export interface SnapshotChoice {
  readonly snapshot?: number;
  /** Without `snapshot`: the last one taken in this pause or before it. */
  readonly pause?: number;
  /** Without either: one that has this arena. */
  readonly holding?: number;
  /** The arena whose cells are wanted. If the snapshot has no such arena, the most scattered one. */
  readonly cellsOf?: number;
}

const allFreeBlockSizes = cached((snapshot: ArenaSnapshot) =>
  Array.from(snapshot.address, (_, row) => freeBlockSizes(snapshot, row)),
);

export function storedArenas(
  run: Run,
  { snapshot: chosen, pause, holding, cellsOf = NaN }: SnapshotChoice,
): StoredArenas | null {
  const { snapshots, spaceNames } = run.arenas ?? NO_ARENAS;
  if (snapshots.length === 0) return null;
  const pauses = snapshots.map((snapshot) => snapshot.pause);
  const latestBy = (limit: number): number => firstAtLeast(pauses, pauses[Math.max(0, firstAbove(pauses, limit) - 1)]);
  const wanted = chosen ?? (pause === undefined ? openingSnapshot(run, holding) : latestBy(pause));
  const index = Math.max(0, Math.min(wanted, snapshots.length - 1));
  const snapshot = snapshots[index];
  if (!snapshot.cells) return { index, spaceNames, snapshot };
  const row = snapshot.address.includes(cellsOf) ? snapshot.address.indexOf(cellsOf) : mostScatteredRow(snapshot);
  return {
    index,
    spaceNames,
    snapshot: { ...snapshot, cells: cellsOfRow(snapshot.cells, row) },
    freeBlockSizes: allFreeBlockSizes(snapshot),
  };
}
