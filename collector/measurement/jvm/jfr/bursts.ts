/**
 * TLAB events come by the million. Those of one stack, type and thread that follow each other closely are summed by
 * their raw keys, so that only one of them pays for being looked up.
 */
import type { AllocationSample } from '../../allocation-log';
import type { Row } from './binary/row';

const BURST_MS = 5;
/** Open bursts are found by the low bits of their stack's key, and a stack that shares them ends the burst early. */
const SLOT_MASK = 0xfff;

interface Burst {
  readonly first: AllocationSample;
  readonly startTicks: number;
  readonly stackKey: number;
  readonly typeKey: number;
  readonly threadKey: number;
  laterBytes: number;
}

/** For one type of event in one chunk, within which keys keep their meaning. */
export class Bursts {
  private readonly open = new Array<Burst | undefined>(SLOT_MASK + 1).fill(undefined);
  private readonly fields: Record<'time' | 'stack' | 'type' | 'thread' | 'tlab' | 'object', number>;
  private readonly burstTicks: number;

  /**
   * @param event The Row through which every such event is read.
   * @param start Takes the first event of a burst, and gives its sample.
   * @param end Takes the sum of the others.
   */
  constructor(
    private readonly event: Row,
    private readonly start: (bytes: number) => AllocationSample,
    private readonly end: (rest: AllocationSample) => void,
  ) {
    const names = ['startTime', 'stackTrace', 'objectClass', 'eventThread', 'tlabSize', 'allocationSize'];
    const [time, stack, type, thread, tlab, object] = names.map((name) => event.indexOf(name));
    this.fields = { time, stack, type, thread, tlab, object };
    this.burstTicks = BURST_MS * event.ticksPerMs;
  }

  /** Takes the event that the Row now holds. An object that opens a TLAB stands for all of it. */
  add(): void {
    const { event, fields } = this;
    const bytes = Math.max(0, event.raw(fields.tlab) || event.raw(fields.object) || 0);
    const startTicks = event.raw(fields.time);
    const stackKey = event.raw(fields.stack);
    const typeKey = event.raw(fields.type);
    const threadKey = event.raw(fields.thread);
    const burst = this.open[stackKey & SLOT_MASK];
    const isLike =
      burst !== undefined && burst.stackKey === stackKey && burst.typeKey === typeKey && burst.threadKey === threadKey;
    if (isLike && Math.abs(startTicks - burst.startTicks) < this.burstTicks) burst.laterBytes += bytes;
    else {
      this.open[stackKey & SLOT_MASK] = {
        first: this.start(bytes),
        startTicks,
        stackKey,
        typeKey,
        threadKey,
        laterBytes: 0,
      };
      if (burst) this.close(burst);
    }
  }

  flush(): void {
    for (const burst of this.open) if (burst) this.close(burst);
  }

  private close({ first, laterBytes }: Burst): void {
    const { timeMs, stack, type, thread } = first;
    if (laterBytes > 0) this.end({ timeMs, stack, bytes: laterBytes, type, thread });
  }
}
