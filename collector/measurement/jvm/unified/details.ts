/** The lines that `gc*` and region tracing print within a pause. They are held until the pause's own line, which is last. */
import { WORKERS } from '../../../run/counters';
import { MB } from '../../../run/units';
import { decimal, hexadecimal } from '../../logs/scan';
import type { LoggedArena } from '../../readings';
import { CHANGE, type Change, changeAt, changeOf, FRACTION } from '../figures';
import type { LogRecorder } from '../log-recorder';

/** The outermost parts of a pause. The debug level adds parts of these, which would be counted twice. */
const YOUNG_PHASE = new RegExp(String.raw`^ {2}([A-Z][\w ]* (?:Collection Set|Heap Roots)|Other): ${FRACTION} ?ms$`);
const FULL_PHASE = new RegExp(
  String.raw`^(Phase \d: .*|\w+ Phase|(?:Pre|Post) Compact|Adjust (?:Roots|Pointers)|Forward) ${FRACTION}ms$`,
);
const NUMBERED = 'Phase ';
const REGION_COUNT = /^(Eden|Survivor|Old|Archive|Humongous) regions: (\d{1,9})->(\d{1,9})/;
const GENERATION = new RegExp(String.raw`^(PSYoungGen|ParOldGen|PSOldGen|DefNew|Tenured|ParNew|CMS): ${CHANGE}`);
const WORKER_COUNT = /^Using (\d{1,5}) (?:of \d+ )?workers (?!.*for (?:concurrent|marking$))/i;
const FAILURE = /^(?:To-space exhausted|Promotion failed|Concurrent mode failure)$/;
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
/** More than any pause has, so that one which never ends takes no more room. */
const MAX_DETAILS = 64;

export class PauseDetails {
  /** In the log's words: `To-space exhausted`. */
  failure: string | undefined = undefined;
  metadata: Change | undefined = undefined;
  workers = NaN;
  private phases: { name: string; durationMs: number }[] = [];
  private readonly regionCounts: Change[] = [];
  private generations: Change[] = [];
  /** G1 prints its table of regions as a pause starts, and again as it ends. */
  private tables: LoggedArena[][] = [];

  constructor(readonly id: number) {}

  /** Whether the message was one of these lines. */
  read(message: string): boolean {
    const initial = message[0];
    if (initial === '|') return this.region(message);
    if (this.phases.length + this.regionCounts.length + this.generations.length > MAX_DETAILS) return false;
    // Each pattern that is tried costs as much as a line's stamp, so a line's first and last letters choose among them.
    const isTimed = message[message.length - 1] === 's';
    let match: RegExpExecArray | null;
    if (isTimed && (match = (initial === ' ' ? YOUNG_PHASE : FULL_PHASE).exec(message))) {
      this.phase(match[1], decimal(match[2]));
    } else if (initial === 'U') {
      if (!(match = WORKER_COUNT.exec(message))) return false;
      this.workers = decimal(match[1]);
    } else if ((match = REGION_COUNT.exec(message))) {
      this.regionCounts.push(changeOf(match[1], decimal(match[2]), decimal(match[3])));
    } else if ((match = GENERATION.exec(message))) this.generations.push(changeAt(match[1], match, 2));
    else if (message.startsWith('Heap Regions:')) this.tables = [...this.tables.slice(-1), []];
    else if (FAILURE.test(message)) this.failure = message;
    else return false;
    return true;
  }

  /** A numbered phase is reported after its parts, which have the same number, and takes their place. */
  phase(name: string, durationMs: number): void {
    if (
      name[NUMBERED.length + 1] === ':' &&
      name.startsWith(NUMBERED) &&
      this.phases.at(-1)?.name.startsWith(name.slice(0, NUMBERED.length + 1))
    )
      this.phases.pop();
    this.phases.push({ name, durationMs });
  }

  /** Takes in what was said of a pause within this one. */
  absorb(inner: PauseDetails): void {
    this.phases = [...inner.phases, ...this.phases];
    if (this.generations.length === 0) this.generations = inner.generations;
    this.metadata ??= inner.metadata;
    this.failure = inner.failure ?? this.failure;
  }

  /** Adds it all to the pause that was just recorded. `regionBytes` is from the log's header, if that is there. */
  record(recorder: LogRecorder, heap: Change | undefined, regionBytes: number | undefined): void {
    const { readings } = recorder;
    const spaces = heap && this.regionCounts.length > 0 ? this.regionSpaces(heap, regionBytes) : this.generations;
    recorder.sizes({ heap, spaces, metadata: this.metadata });
    readings.counter(WORKERS, this.workers);
    for (const { name, durationMs } of this.phases) readings.phase(name, durationMs);
    if (this.tables.length === 0) return;
    const [after, before] = this.tables.filter((table) => table.length > 0).reverse();
    if (after) readings.snapshot(after, before);
  }

  private region(message: string): boolean {
    const match = REGION.exec(message);
    const table = this.tables.at(-1);
    if (!match || !table || table.length === MAX_REGIONS) return false;
    const address = hexadecimal(match[1]);
    const top = hexadecimal(match[2]);
    const end = hexadecimal(match[3]);
    if (!(address <= top && top <= end && address < end && address > (table.at(-1)?.address ?? -1))) return false;
    const space = REGION_KINDS[match[4]] ?? match[4];
    table.push({ address, space, sizeBytes: end - address, allocatedBytes: top - address, freeBytes: end - top });
    return true;
  }

  private regionSpaces(heap: Change, regionBytes = this.likelyRegionBytes(heap.before)): Change[] {
    return this.regionCounts.map(({ name, before, after }) =>
      changeOf(name, before * regionBytes, after * regionBytes),
    );
  }

  /** A region is a power of two from 1 MB, and those in use are mostly full. A table cut short cannot tell. */
  private likelyRegionBytes(heapBytes: number): number {
    const regions = this.regionCounts.reduce((sum, { before }) => sum + before, 0);
    if (this.regionCounts[0].name !== 'Eden' || regions === 0) return NaN;
    return Math.max(MB, 2 ** Math.round(Math.log2(heapBytes / regions)));
  }
}
