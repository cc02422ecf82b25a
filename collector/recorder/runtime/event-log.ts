/**
 * Streams events from the recorded process to disk. Invariant: an event is logged whole or not at all, even if the
 * stack overflows in the middle, and no failure to write reaches the program.
 */
import fs from 'node:fs';
import { ALLOCATE, EVENT_WORDS, EXIT, OPERATION_BITS } from '../protocol';

/** Small, because a process that a signal ends loses what is still here. */
const BUFFER_EVENTS = 4096;
const FLUSH_INTERVAL_MS = 20;
const MAX_OBJECTS = 2 ** 30;

const { writeSync } = fs;

export class EventLog {
  /** The id of the newest object, which is also the clock by which uses are dated. */
  clock = 0;
  private readonly words = new Int32Array(BUFFER_EVENTS * EVENT_WORDS);
  private length = 0;
  private exiting = false;
  private descriptor: number | undefined;

  constructor(file: string) {
    this.descriptor = fs.openSync(file, 'w');
    // A signal handler would change how the program takes Ctrl-C, so there is none.
    setInterval(() => this.flush(), FLUSH_INTERVAL_MS).unref();
    process.on('exit', () => {
      // The program's own exit listeners run after this one.
      this.exiting = true;
      this.write(EXIT, 0, 0, 0, 0);
    });
  }

  /** Gives the new object's id. */
  allocate(sizeBytes: number, slotCount: number, site: number, operation = ALLOCATE): number {
    this.write(operation, site, this.clock + 1, sizeBytes, slotCount);
    return ++this.clock;
  }

  write(operation: number, site: number, first: number, second: number, third: number): void {
    if (this.length === BUFFER_EVENTS * EVENT_WORDS) this.flush();
    const { words, length } = this;
    words[length] = operation | (site << OPERATION_BITS);
    words[length + 1] = first;
    words[length + 2] = second;
    words[length + 3] = third;
    this.length = length + EVENT_WORDS;
    if (this.exiting) this.flush();
  }

  private flush(): void {
    const bytes = this.length * Int32Array.BYTES_PER_ELEMENT;
    if (this.clock > MAX_OBJECTS) this.descriptor = undefined;
    try {
      for (let done = 0; this.descriptor !== undefined && done < bytes;) {
        done += writeSync(this.descriptor, this.words, done, bytes - done);
      }
    } catch (error) {
      // Out of stack, the program would have failed at its own next call. Otherwise the log ends here, without EXIT.
      if (error instanceof RangeError) throw error;
      this.descriptor = undefined;
    }
    this.length = 0;
  }
}
