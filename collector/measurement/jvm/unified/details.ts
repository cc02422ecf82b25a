/** The lines that `gc*` and region tracing print within a pause. They are held until the pause's own line, which is last. */
import { GB, KB, MB } from '../../../run/units';
import type { LoggedArena, Readings } from '../../readings';
import { decimal } from './decorators';

/** Two groups: the figure and its unit. */
export const SIZE = String.raw`(\d{1,15})([BKMG])`;

export function sizeAt(match: RegExpExecArray, group: number): number {
  const unit = match[group + 1];
  if (unit === undefined) return NaN;
  return decimal(match[group]) * (unit === 'M' ? MB : unit === 'K' ? KB : unit === 'G' ? GB : 1);
}

/** The outermost parts of a pause. The debug level adds parts of these, which would be counted twice. */
const YOUNG_PHASE = /^ {2}([A-Z][\w ]* (?:Collection Set|Heap Roots)|Other): (\d{1,12}[.,]\d+) ?ms$/;
const FULL_PHASE = new RegExp(
  String.raw`^(Phase \d: .*|\w+ Phase|(?:Pre|Post) Compact|` +
    String.raw`Adjust (?:Roots|Pointers)|Forward) (\d{1,12}[.,]\d+)ms$`,
);
const NUMBERED = 'Phase ';
const REGION_COUNT = /^(Eden|Survivor|Old|Archive|Humongous) regions: (\d{1,9})->(\d{1,9})/;
/** Newer versions add the capacity before the collection. */
const GENERATION = new RegExp(
  String.raw`^(PSYoungGen|ParOldGen|PSOldGen|DefNew|Tenured|ParNew|CMS): ${SIZE}(?:\(${SIZE}\))?->${SIZE}\(${SIZE}\)`,
);
const ADDRESS = String.raw`(0x[\da-f]{1,16})`;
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
const MAX_DETAILS = 64;

interface SpaceChange {
  readonly name: string;
  readonly before: number;
  readonly after: number;
}

interface GenerationChange extends SpaceChange {
  readonly capacityBefore: number;
  readonly capacityAfter: number;
}

export class PauseDetails {
  /** From the log's header, if that is there. */
  regionBytes: number | undefined;
  private id = -1;
  private phases: { name: string; durationMs: number }[] = [];
  private regionCounts: SpaceChange[] = [];
  private generations: GenerationChange[] = [];
  /** G1 prints its table of regions as a pause starts, and again as it ends. */
  private tables: LoggedArena[][] = [];

  constructor(private readonly readings: Readings) {}

  /** Whether the message was one of these lines. */
  read(id: number, message: string): boolean {
    if (message[0] === '|') return this.region(id, message);
    let match: RegExpExecArray | null;
    if ((match = (message[0] === ' ' ? YOUNG_PHASE : FULL_PHASE).exec(message))) {
      this.hold(id).phase(match[1], decimal(match[2]));
    } else if ((match = REGION_COUNT.exec(message))) {
      this.hold(id).regionCounts.push({ name: match[1], before: Number(match[2]), after: Number(match[3]) });
    } else if ((match = GENERATION.exec(message))) {
      const [before, after, capacityAfter] = [sizeAt(match, 2), sizeAt(match, 6), sizeAt(match, 8)];
      const capacityBefore = match[4] ? sizeAt(match, 4) : Math.max(before, capacityAfter);
      this.hold(id).generations.push({ name: match[1], before, after, capacityBefore, capacityAfter });
    } else if (message.startsWith('Heap Regions:')) {
      this.hold(id).tables = [...this.tables.slice(-1), []];
    } else return false;
    return true;
  }

  /** A numbered phase is reported after its parts, which have the same number, and takes their place. */
  private phase(name: string, durationMs: number): void {
    if (name.startsWith(NUMBERED) && this.phases.at(-1)?.name.startsWith(name.slice(0, NUMBERED.length + 1)))
      this.phases.pop();
    this.phases.push({ name, durationMs });
  }

  private region(id: number, message: string): boolean {
    const match = REGION.exec(message);
    const table = this.tables.at(-1);
    if (!match || !table || id !== this.id || table.length === MAX_REGIONS) return false;
    const [address, top, end] = [Number(match[1]), Number(match[2]), Number(match[3])];
    if (!(address <= top && top <= end && address < end && address > (table.at(-1)?.address ?? -1))) return false;
    const space = REGION_KINDS[match[4]] ?? match[4];
    table.push({ address, space, sizeBytes: end - address, allocatedBytes: top - address, freeBytes: end - top });
    return true;
  }

  /** Drops what was held for another collection, or for one that never ends. */
  private hold(id: number): this {
    if (id !== this.id || this.phases.length + this.regionCounts.length + this.generations.length > MAX_DETAILS) {
      this.phases = [];
      this.regionCounts = [];
      this.generations = [];
      this.tables = [];
      this.id = id;
    }
    return this;
  }

  /** Adds the spaces to the sample that was just recorded. */
  recordSpaces(id: number, when: 'before' | 'after', heapBeforeBytes: number): void {
    if (id !== this.id) return;
    for (const space of this.generations) {
      this.readings.space(space.name, space[when], when === 'before' ? space.capacityBefore : space.capacityAfter);
    }
    if (this.regionCounts.length === 0) return;
    const regionBytes = this.regionBytes ?? this.likelyRegionBytes(heapBeforeBytes);
    for (const space of this.regionCounts) this.readings.space(space.name, space[when] * regionBytes, NaN);
  }

  /** A region is a power of two from 1 MB, and those in use are mostly full. A table cut short cannot tell. */
  private likelyRegionBytes(heapBytes: number): number {
    const regions = this.regionCounts.reduce((sum, { before }) => sum + before, 0);
    if (this.regionCounts[0].name !== 'Eden' || regions === 0) return NaN;
    return Math.max(MB, 2 ** Math.round(Math.log2(heapBytes / regions)));
  }

  /** Adds the rest to the pause that was just recorded. */
  recordPause(id: number): void {
    if (id !== this.id) return;
    const { readings, generations } = this;
    for (const { name, durationMs } of this.phases) readings.phase(name, durationMs);
    const [after, before] = this.tables.filter((table) => table.length > 0).reverse();
    if (after) readings.snapshot(after, before);
    else if (generations.length > 1) {
      readings.snapshot(
        generations.map(({ name: space, after: allocatedBytes, capacityAfter }, address) => {
          const sizeBytes = Math.max(allocatedBytes, capacityAfter);
          return { address, space, sizeBytes, allocatedBytes, freeBytes: sizeBytes - allocatedBytes };
        }),
      );
    }
    this.id = -1;
  }
}
