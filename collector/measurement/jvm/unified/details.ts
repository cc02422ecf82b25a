/** The lines that `gc*` and region tracing print within a pause. They are held until the pause's own line, which is last. */
import { WORKERS } from '../../../run/counters';
import { MB } from '../../../run/units';
import { DASH, GREATER } from '../../logs/ascii';
import { Phrases } from '../../logs/phrases';
import { decimal } from '../../logs/scan';
import { Cursor } from '../cursor';
import { type Change, changeOf } from '../figures';
import type { LogRecorder } from '../log-recorder';
import { RegionTables } from './regions';

/** The outermost parts of a pause. The debug level adds parts of these, which would be counted twice. */
const YOUNG_PHASE = /^ {2}([A-Z][\w ]* (?:Collection Set|Heap Roots)|Other):$/;
const FULL_PHASE = /^(Phase \d: .*|\w+ Phase|(?:Pre|Post) Compact|Adjust (?:Roots|Pointers)|Forward)$/;
const NUMBERED = 'Phase ';
/** By the words before a duration. */
const PHASES = new Phrases((words) => (YOUNG_PHASE.exec(words) ?? FULL_PHASE.exec(words))?.[1]);
/** By the words before a colon. */
const SPACES = new Phrases((words) => ({
  regions: /^(Eden|Survivor|Old|Archive|Humongous) regions$/.exec(words)?.[1],
  generation: /^(?:PSYoungGen|ParOldGen|PSOldGen|DefNew|Tenured|ParNew|CMS)$/.exec(words)?.[0],
}));
const WORKER_COUNT = /^Using (\d{1,5}) (?:of \d+ )?workers (?!.*for (?:concurrent|marking$))/i;
const FAILURE = /^(?:To-space exhausted|Promotion failed|Concurrent mode failure)$/;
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
  private regions: RegionTables | undefined = undefined;

  constructor(readonly id: number) {}

  /** Whether the message was one of these lines. */
  read(message: string): boolean {
    const initial = message[0];
    if (initial === '|') return this.regions?.addRow(message) ?? false;
    if (this.phases.length + this.regionCounts.length + this.generations.length > MAX_DETAILS) return false;
    if (initial === 'U') return this.readWorkers(message);
    if (this.readPhase(message) || (initial !== ' ' && this.readSpace(message))) return true;
    if (message.startsWith('Heap Regions:')) (this.regions ??= new RegionTables()).begin();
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
    this.regions?.record(readings);
  }

  private readWorkers(message: string): boolean {
    const match = WORKER_COUNT.exec(message);
    if (match) this.workers = decimal(match[1]);
    return match !== null;
  }

  private readPhase(message: string): boolean {
    const cursor = new Cursor(message, message.length);
    const durationMs = cursor.millisecondsBack();
    const name = Number.isNaN(durationMs) ? undefined : PHASES.at(message, 0, cursor.at);
    if (name) this.phase(name, durationMs);
    return name !== undefined;
  }

  /** `Eden regions: 12->0(9)`, or `ParNew: 12K->3K(20K)`. */
  private readSpace(message: string): boolean {
    const colonAt = message.indexOf(':');
    if (colonAt < 0) return false;
    const { regions, generation } = SPACES.at(message, 0, colonAt);
    if (generation) {
      const change = new Cursor(message, message.indexOf('>')).changeAround(generation);
      if (change) this.generations.push(change);
      return change !== undefined;
    }
    const cursor = new Cursor(message, colonAt + ': '.length);
    const before = cursor.figure();
    const after = cursor.skip(DASH) && cursor.skip(GREATER) ? cursor.figure() : NaN;
    if (!regions || Number.isNaN(before + after)) return false;
    this.regionCounts.push(changeOf(regions, before, after));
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
