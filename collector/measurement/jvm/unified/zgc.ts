/**
 * ZGC's cycles. The heap changes while a cycle runs, so its two ends say little: the peak, what is live and what was
 * allocated come from the table that `gc*` prints after the cycle, or after each generation's part of it.
 */
import { type CounterTotal, PROMOTED } from '../../../run/counters';
import type { Clocks } from '../../logs/log';
import { decimal } from '../../logs/scan';
import { type Change, changeOf, FRACTION, secondsToMs, SIZE, sizeAt } from '../figures';
import type { LogRecorder } from '../log-recorder';
import { type PauseName, pauseName } from '../pause-names';

/** `y` in a minor cycle, `Y` or `O` in a major one, and nothing where ZGC has no generations. */
export type Generation = '' | 'y' | 'Y' | 'O';

/** The brackets after the sizes hold percentages, and only the generational collector gives a duration. */
const ENDS = String.raw`(?: ${SIZE}\(\d+%\)->${SIZE}\(\d+%\)(?: ${FRACTION}s)?)?$`;
const CYCLE = new RegExp(String.raw`^(Garbage|Major|Minor) Collection \((.*?)\)${ENDS}`);
const GENERATION_END = /^(?:Young|Old) Generation.*%\)->/;
const ROW = /^ *(Capacity|Used|Live|Allocated|Promoted): /;
const CELL = new RegExp(String.raw` ${SIZE} \(\d+%\)| -(?= |$)`, 'g');
const [MARK_START, MARK_END, RELOCATE_END, HIGH] = [0, 1, 3, 4];
const METASPACE = new RegExp(String.raw`^Metaspace: ${SIZE} used, .*?${SIZE} committed`);
const MMU = /(\d+)ms\/(\d+[.,]\d)%/g;
/** The debug level also times the parts of these, under names of the same form. */
const PHASE =
  /^(?:Pause (?:Mark (?:Start|End)|Relocate Start)(?: \(Major\))?|Concurrent (?:Mark(?: Continue| Free)?|Process Non-Strong(?: References)?|(?:Reset|Select|Prepare) Relocation Set|Destroy Detached Pages|Relocate|Remap Roots))$/;

interface Cycle {
  readonly id: number;
  readonly startMs: number;
  /** Until its first pause has been given it. */
  cause: string | undefined;
  /** What the young part of a major cycle found alive. */
  youngLiveBytes: number;
}

/** The part of a cycle that one table tells of. */
interface Part {
  startMs: number;
  relocateMs: number;
  readonly rows: Map<string, number[]>;
}

const newPart = (): Part => ({ startMs: NaN, relocateMs: NaN, rows: new Map() });

export class Zgc {
  seen = false;
  /** Without a table, the heap's growth between cycles is only a part of what was allocated. */
  hasTables = false;
  peakLiveBytes: number | undefined;
  private generational = false;
  /** A major and a minor cycle can be under way at once, and so can the old generation's part and a young one's. */
  private readonly cycles = new Map<boolean, Cycle>();
  private youngPart = newPart();
  private oldPart = newPart();
  private metadata: Change | undefined;
  private mmuMessage = '';

  constructor(private readonly recorder: LogRecorder) {}

  get name(): string {
    return this.generational ? 'Generational ZGC' : 'ZGC';
  }

  /** Whether a timed line with this name is a part of another, which is counted in its place. */
  isSubphase(name: string, generation: Generation): boolean {
    this.generational ||= generation !== '';
    this.seen ||= this.generational || name === 'Pause Mark Start';
    return this.seen && !PHASE.test(name);
  }

  /** Only a cycle's first pause is given its cause, so that one request counts once. */
  pause(name: PauseName, generation: Generation, startMs: number): PauseName {
    const part = generation === 'O' ? this.oldPart : this.youngPart;
    if (name.kind.startsWith('Mark Start')) part.startMs = startMs;
    else if (name.kind.startsWith('Relocate Start')) part.relocateMs = startMs;
    const cycle = this.cycles.get(generation === 'y');
    const cause = cycle?.cause;
    if (!cycle || cause === undefined) return name;
    cycle.cause = undefined;
    return pauseName(name.kind, cause);
  }

  /** Whether the message was one of ZGC's that are of use. */
  read(id: number, generation: Generation, message: string, clocks: Clocks): boolean {
    const { readings } = this.recorder;
    let match: RegExpExecArray | null;
    if ((match = ROW.exec(message))) this.row(match[1], generation, message);
    else if ((match = CYCLE.exec(message))) this.cycle(id, match, readings.timeAt(clocks));
    else if (GENERATION_END.test(message)) this.endPart(generation, readings.timeAt(clocks));
    else if ((match = METASPACE.exec(message)))
      this.metadata = changeOf('Metaspace', NaN, sizeAt(match, 1), sizeAt(match, 3));
    else if (message.startsWith('MMU: ')) this.mmuMessage = message;
    else return false;
    return true;
  }

  counters(): CounterTotal[] {
    return Array.from(this.mmuMessage.matchAll(MMU), ([, windowMs, percent]) => {
      const label = `ZGC's own MMU at ${windowMs} ms`;
      return { key: `zgcMmu${windowMs}Ms`, label, unit: 'share', value: decimal(percent) / 100 };
    });
  }

  interrupt(): void {
    this.cycles.clear();
    [this.youngPart, this.oldPart] = [newPart(), newPart()];
  }

  private row(name: string, generation: Generation, message: string): void {
    const cells = Array.from(message.matchAll(CELL), (cell) => sizeAt(cell, 1));
    // A generation has a `Used` row of its own, which is shorter than the heap's.
    if (cells.length > (name === 'Used' ? HIGH : RELOCATE_END))
      (generation === 'O' ? this.oldPart : this.youngPart).rows.set(name, cells);
  }

  /** The line that starts a cycle, or the one that ends it. */
  private cycle(id: number, match: RegExpExecArray, timeMs: number): void {
    const { readings } = this.recorder;
    const [, scope, cause, before] = match;
    const isMinor = scope === 'Minor';
    this.seen = true;
    this.generational ||= scope !== 'Garbage';
    if (!before) {
      return void this.cycles.set(isMinor, { id, startMs: timeMs, cause, youngLiveBytes: NaN });
    }
    const cycle = this.cycles.get(isMinor);
    const durationMs = cycle?.id === id ? timeMs - cycle.startMs : match[7] ? secondsToMs(match[7]) : NaN;
    const startMs = this.recorder.orLatest(timeMs - (durationMs || 0));
    if (durationMs >= 0)
      readings.interval(scope === 'Garbage' ? 'Concurrent cycles' : `${scope} cycles`, startMs, durationMs);
    if (!this.generational) this.youngPart.startMs = startMs;
    const hasTable = this.generational ? this.hasTables : this.endPart('', timeMs);
    this.cycles.delete(isMinor);
    if (hasTable) return;
    readings.heapBefore(startMs, sizeAt(match, 3));
    readings.heapAfter(this.recorder.orLatest(timeMs), sizeAt(match, 5));
  }

  /** Whether it had a table. */
  private endPart(generation: Generation, timeMs: number): boolean {
    const { recorder } = this;
    const { readings } = recorder;
    const isOld = generation === 'O';
    const { rows, startMs, relocateMs } = isOld ? this.oldPart : this.youngPart;
    this[isOld ? 'oldPart' : 'youngPart'] = newPart();
    const cell = (row: string, column: number): number => rows.get(row)?.[column] ?? NaN;
    if (!(cell('Used', RELOCATE_END) >= 0)) return false;
    this.hasTables = true;
    const endMs = recorder.orLatest(timeMs);

    if (!isOld) {
      readings.heapBefore(startMs >= 0 ? startMs : endMs, cell('Used', MARK_START), cell('Capacity', MARK_START));
      const clockBytes = readings.clockBytes + (cell('Allocated', RELOCATE_END) || 0);
      // The table does not say when the heap was highest. It only grows until relocation begins to free pages.
      readings.heapBefore(relocateMs >= 0 ? relocateMs : endMs, cell('Used', HIGH), cell('Capacity', HIGH));
      readings.clockBytes = Math.max(readings.clockBytes, clockBytes);
      if (relocateMs >= 0) readings.counter(PROMOTED, cell('Promoted', RELOCATE_END));
    }
    readings.peakAllocatedBytes = Math.max(readings.peakAllocatedBytes, cell('Used', HIGH) || 0);

    const cycle = this.cycles.get(generation === 'y');
    const markedBytes = cell('Live', MARK_END);
    if (cycle && generation === 'Y') cycle.youngLiveBytes = markedBytes;
    const liveBytes = generation === '' ? markedBytes : isOld ? markedBytes + (cycle?.youngLiveBytes ?? NaN) : NaN;
    if (liveBytes >= 0) this.peakLiveBytes = Math.max(this.peakLiveBytes ?? 0, liveBytes);
    readings.heapAfter(endMs, cell('Used', RELOCATE_END), cell('Capacity', RELOCATE_END), liveBytes);
    if (this.metadata) recorder.metadata(this.metadata);
    return true;
  }
}
