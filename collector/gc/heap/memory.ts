/**
 * Simulated memory and the manager that hands it out. The address space is reserved up front, so the views never change.
 * Invariant: the extents handed out never add up to more than the heap limit.
 */
import { OutOfMemoryError } from '../../run/errors';
import { formatBytes, GB, MB } from '../../run/units';
import type { CacheClock } from './cache-clock';
import { FreeExtents } from './free-extents';
import { type Address, CELL_BYTES, HEAP_START, NULL, WORD_SHIFT } from './layout';
import { WorkMeter } from './work';

/** Addresses stay positive 32-bit integers. */
const ADDRESS_SPACE_BYTES = 2 * GB - MB;
export const MAX_HEAP_LIMIT_BYTES = 2000 * MB;
/** Room for alignment gaps, on top of a second helping of the limit for fragmentation. */
const SLACK_BYTES = 4 * MB;
/** A buffer of nearly 2 GB makes V8 stop for a full collection of its own, which the default limit need not cost. */
const MAX_SECOND_HELPING_BYTES = 896 * MB;
/** Below this, a loop beats the call to `fill`. */
const FILL_THRESHOLD_WORDS = 32;

/** A collector that gives up on so little has a heap of fixed size, and a higher limit would not help it. */
export const isFarBelowLimit = (bytes: number, limitBytes: number): boolean => 4 * bytes < limitBytes;

export class Memory {
  readonly buffer: ArrayBufferLike;
  readonly bytes: Uint8Array;
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  /** The sum of the extents now handed out. */
  takenBytes = 0;
  /** The manager charges its own work here, and spaces their searches. */
  readonly meter = new WorkMeter();
  private readonly free: FreeExtents;
  /** Nothing from here up has been handed out, so it is still zero and costs the host no page. */
  untouched: Address = HEAP_START;

  constructor(
    readonly limitBytes: number,
    { shared = false, clock }: { shared?: boolean; clock?: CacheClock } = {},
  ) {
    const helpingBytes = Math.ceil(limitBytes / MB) * MB;
    const wantedBytes = HEAP_START + helpingBytes + Math.min(helpingBytes, MAX_SECOND_HELPING_BYTES) + SLACK_BYTES;
    const sizeBytes = Math.min(ADDRESS_SPACE_BYTES, wantedBytes);
    this.buffer = shared ? new SharedArrayBuffer(sizeBytes) : new ArrayBuffer(sizeBytes);
    const bytes = new Uint8Array(this.buffer);
    const words = new Int32Array(this.buffer);
    const doubles = new Float64Array(this.buffer);
    this.bytes = clock?.meter(bytes) ?? bytes;
    this.words = clock?.meter(words) ?? words;
    this.doubles = clock?.meter(doubles) ?? doubles;
    this.free = new FreeExtents(HEAP_START, sizeBytes, this.meter);
  }

  /** A zeroed extent of whole cells at the lowest address that fits, or `NULL` if it would pass the limit. */
  take(sizeBytes: number, alignBytes: number = CELL_BYTES): Address {
    const { untouched } = this;
    const start = this.takeUnzeroed(sizeBytes, alignBytes);
    if (start !== NULL && start < untouched) this.zero(start, Math.min(sizeBytes, untouched - start));
    return start;
  }

  /** Likewise, for a space that zeroes each block as it hands it out. */
  takeUnzeroed(sizeBytes: number, alignBytes: number = CELL_BYTES): Address {
    if (this.takenBytes + sizeBytes > this.limitBytes) return NULL;
    const start = this.free.take(sizeBytes, alignBytes);
    if (start === NULL) return NULL;
    this.untouched = Math.max(this.untouched, start + sizeBytes);
    this.takenBytes += sizeBytes;
    return start;
  }

  /** Gives back an extent, or a part of one. */
  release(start: Address, sizeBytes: number): void {
    this.free.add(start, start + sizeBytes);
    this.takenBytes -= sizeBytes;
  }

  zero(start: Address, sizeBytes: number): void {
    const { words } = this;
    const first = start >> WORD_SHIFT;
    const end = (start + sizeBytes) >> WORD_SHIFT;
    if (end - first >= FILL_THRESHOLD_WORDS) words.fill(0, first, end);
    else for (let word = first; word < end; word++) words[word] = 0;
  }

  /** What a collector throws when a full collection has not made room. */
  exhausted(requestBytes: number): OutOfMemoryError {
    const [request, taken, limit] = [requestBytes, this.takenBytes, this.limitBytes].map((bytes) => formatBytes(bytes));
    return new OutOfMemoryError(
      isFarBelowLimit(this.takenBytes + requestBytes, this.limitBytes)
        ? `Out of memory: the collector found no room for ${request} in its ${taken}, and did not grow toward the heap limit of ${limit}.`
        : `Out of memory: no room for ${request} within the heap limit of ${limit}. Raise the option heapLimit, or keep less alive.`,
    );
  }
}
