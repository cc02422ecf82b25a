/**
 * What was allocated, by the JVM's throttled samples or by its TLAB events. Each kind stands for all allocation, so they
 * are kept apart, and one is chosen in the end.
 */
import { Column } from '../../../run/columns/column';
import { NO_STACK } from '../../../run/stacks';
import { KB } from '../../../run/units';
import { AllocationLog, type AllocationSample, type SiteIndex } from '../../allocation-log';
import type { Handlers } from './binary/chunk';
import type { Row } from './binary/row';
import { Bursts } from './bursts';
import { type Stacks, threadOf, typeIn } from './stacks';

/** TLAB events are the finer, unless they were on for only a part of the time, or for large objects alone. */
const MIN_TLAB_COVERAGE = 0.8;
/** Above this share, the first samples of threads that began within the recording are too much to leave out. */
const MAX_DROPPED_SHARE = 0.1;
/** Half of G1's smallest region. */
const MIN_HUMONGOUS_BYTES = 512 * KB;
const MAX_LARGE_SAMPLES = 1 << 16;
/** A virtual thread's sample weighs what its carrier allocated, and does not name the carrier. */
const VIRTUAL_THREADS = -1;

export class Samples {
  readonly log = new AllocationLog();
  bytes = 0;
  private readonly bytesByStack = new Column();
  private readonly large: AllocationSample[] = [];
  /** By stack node: whether a sample of it was too light to be a humongous array. */
  private readonly isLight: boolean[] = [];

  add(sample: AllocationSample): void {
    this.log.add(sample);
    this.bytes += sample.bytes;
    if (sample.stack === NO_STACK) return;
    this.bytesByStack.add(sample.stack, sample.bytes);
    if (this.isLight[sample.stack]) return;
    if (sample.bytes < MIN_HUMONGOUS_BYTES || !sample.type?.endsWith(']')) this.isLight[sample.stack] = true;
    else if (this.large.length < MAX_LARGE_SAMPLES) this.large.push(sample);
  }

  get hasStacks(): boolean {
    return this.bytesByStack.length > 0;
  }

  bytesBySite(index: SiteIndex): Float64Array {
    const totals = new Column();
    this.bytesByStack.view().forEach((bytes, stack) => bytes > 0 && totals.add(index.siteOf(stack), bytes));
    return totals.view();
  }

  /** In order of time. A sample weighs at least its own object, so a stack that makes humongous arrays has no light one. */
  possiblyHumongous(): AllocationSample[] {
    return this.large.filter(({ stack }) => !this.isLight[stack]).sort((a, b) => a.timeMs - b.timeMs);
  }
}

const idOf = (thread: Row | null): number =>
  thread?.number('virtual') ? VIRTUAL_THREADS : thread?.number('javaThreadId') || 0;

export class Allocations {
  private readonly throttled = new Samples();
  private readonly tlab = new Samples();
  /** By thread. Such a sample also weighs what its thread allocated before the recording began. */
  private readonly firstSamples = new Map<number, AllocationSample>();
  private readonly startedThreads = new Set<number>();
  private readonly openBursts: Bursts[] = [];

  constructor(private readonly stacks: Stacks) {}

  readonly handlers: Handlers = {
    ThreadStart: (event) => void this.startedThreads.add(idOf(event.entry('thread'))),
    ObjectAllocationInNewTLAB: (event) => event.derive(this.burstsOf).add(),
    ObjectAllocationOutsideTLAB: (event) => event.derive(this.burstsOf).add(),
    ObjectAllocationSample: (event) => {
      const sample = this.sampleOf(event, event.amount('weight'));
      const thread = idOf(event.entry('eventThread'));
      const first = this.firstSamples.get(thread);
      const isFirst = !first || sample.timeMs < first.timeMs;
      if (isFirst) this.firstSamples.set(thread, sample);
      if (first) this.throttled.add(isFirst ? first : sample);
    },
  };

  private readonly burstsOf = (event: Row): Bursts => {
    const start = (bytes: number): AllocationSample => {
      const sample = this.sampleOf(event, bytes);
      this.tlab.add(sample);
      return sample;
    };
    const bursts = new Bursts(event, start, (rest) => this.tlab.add(rest));
    this.openBursts.push(bursts);
    return bursts;
  };

  endChunk(): void {
    for (const bursts of this.openBursts.splice(0)) bursts.flush();
  }

  /** Call it once, when all has been read. `note` says how the figures are known. */
  chosen(): { samples: Samples; note: string } | undefined {
    const { throttled, tlab } = this;
    const ofNewThreads = [...this.firstSamples].filter(
      // The main thread's start is reported when the recorder is already running, long after it began to allocate.
      ([id, { thread }]) => this.startedThreads.has(id) && id !== VIRTUAL_THREADS && thread !== 'main',
    );
    const keepsFirsts =
      ofNewThreads.reduce((sum, [, { bytes }]) => sum + bytes, 0) > MAX_DROPPED_SHARE * throttled.bytes;
    if (keepsFirsts) for (const [, sample] of ofNewThreads) throttled.add(sample);

    const rough = 'so the figures of small sites are rough.';
    if (tlab.bytes > 0 && tlab.bytes >= MIN_TLAB_COVERAGE * throttled.bytes) {
      return {
        samples: tlab,
        note: `Allocations are sampled: an object that opens a TLAB stands for all of it, ${rough}`,
      };
    }
    if (throttled.bytes === 0) return undefined;
    const note =
      `Allocations are sampled: a sample stands for all that its thread allocated since its last, ${rough} ` +
      `The first sample of each thread${keepsFirsts ? ' that was already running' : ''} is left out, as it may reach back before the recording.`;
    return { samples: throttled, note };
  }

  private sampleOf(event: Row, bytes: number): AllocationSample {
    return {
      timeMs: event.startMs,
      stack: this.stacks.of(event),
      bytes: bytes || 0,
      type: typeIn(event, 'objectClass'),
      thread: threadOf(event),
    };
  }
}
