/** G1's table of regions, which it prints as a pause starts and again as it ends. Only the tables that a Run keeps are parsed. */
import { hexadecimal } from '../../logs/scan';
import type { Readings } from '../../readings';
import type { LoggedArena } from '../../snapshots';

const ADDRESS = String.raw`0x0*([\da-f]{1,16})`;
const REGION = new RegExp(String.raw`^\| *\d+\|${ADDRESS}, ${ADDRESS}, ${ADDRESS}\| *\d+%\| *([A-Z]+) *\|`);
const REGION_KINDS: Readonly<Record<string, string>> = {
  E: 'Eden',
  S: 'Survivor',
  O: 'Old',
  HS: 'Humongous',
  HC: 'Humongous',
  F: 'Free',
  A: 'Archive',
  OA: 'Archive',
  CA: 'Archive',
};
const MAX_REGIONS = 65_536;

/** A row that is garbled or out of order is left out. */
function arenasOf(rows: readonly string[]): LoggedArena[] {
  const arenas: LoggedArena[] = [];
  for (const row of rows) {
    const match = REGION.exec(row);
    if (!match) continue;
    const [address, top, end] = [hexadecimal(match[1]), hexadecimal(match[2]), hexadecimal(match[3])];
    if (!(address <= top && top <= end && address < end && address > (arenas.at(-1)?.address ?? -1))) continue;
    const space = REGION_KINDS[match[4]] ?? match[4];
    arenas.push({ address, space, sizeBytes: end - address, allocatedBytes: top - address, freeBytes: end - top });
  }
  return arenas;
}

export class RegionTables {
  private earlier: string[] = [];
  private latest: string[] = [];

  begin(): void {
    this.earlier = this.latest;
    this.latest = [];
  }

  /** Whether there is room for it. */
  addRow(row: string): boolean {
    return this.latest.length < MAX_REGIONS && this.latest.push(row) > 0;
  }

  /** Adds them to the pause that was just recorded. */
  record(readings: Readings): void {
    const tables = [this.latest, this.earlier];
    if (tables.every((rows) => rows.length === 0)) return;
    readings.snapshotIfKept(() => {
      const [after, before] = tables.map(arenasOf).filter((arenas) => arenas.length > 0);
      return { after, before };
    });
  }
}
