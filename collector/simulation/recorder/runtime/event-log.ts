/**
 * Streams events from the recorded process to disk. Invariant: an event is logged whole or not at all, even if the
 * stack overflows in the middle, and no failure to write reaches the program.
 */
import { Worker } from 'node:worker_threads';
import { packageFile } from '../../../package-file';
import { ALLOCATE, eventWords, EXIT, MAX_EVENT_WORDS, OPERATION_BITS } from '../protocol';
import { BUFFER_WORDS, empty, LENGTH, lock, type LogBuffer, openLogBuffer } from './log-buffer';

const MAX_OBJECTS = 2 ** 30;

const { apply } = Reflect;

/** A signal handler would change how the program takes Ctrl-C, and would never run while it is busy. */
function startWatcher(workerData: LogBuffer): void {
  const apart = { execArgv: [], env: {}, stdout: true, stderr: true };
  // It fails only when the disk does, which the program's thread finds out for itself.
  new Worker(packageFile('dist/recorder-watcher.js'), { workerData, ...apart }).on('error', () => undefined).unref();
}

export class EventLog {
  /** The id of the newest object, which is also the clock by which uses are dated. */
  clock = 0;
  private readonly buffer: LogBuffer;
  private readonly words: Int32Array;
  private readonly state: Int32Array;
  /** The buffer is emptied once it is longer than this. */
  private limit = BUFFER_WORDS - MAX_EVENT_WORDS;
  private hasEnded = false;

  constructor(file: string) {
    this.buffer = openLogBuffer(file);
    this.words = this.buffer.words;
    this.state = this.buffer.state;
    startWatcher(this.buffer);
    // A program that handles a signal often ends by sending it to itself. `process.kill` does its work in `_kill`.
    this.flushBefore('_kill');
    // A test runner's worker reports to its parent, and is then killed at once.
    this.flushBefore('send');
    process.on('exit', () => {
      // The program's own exit listeners run after this one.
      this.limit = 0;
      this.write(EXIT, 0, 0, 0, 0);
    });
  }

  /** Gives the new object's id. */
  allocate(sizeBytes: number, slotCount: number, site: number, operation = ALLOCATE): number {
    this.write(operation, site, this.clock + 1, sizeBytes, slotCount);
    return ++this.clock;
  }

  use(id: number): void {
    const at = this.makeRoom();
    this.words[at] = -id;
    this.state[LENGTH] = at + 1;
  }

  write(operation: number, site: number, first: number, second: number, third: number): void {
    const { words } = this;
    const at = this.makeRoom();
    words[at] = operation | (site << OPERATION_BITS);
    words[at + 1] = first;
    words[at + 2] = second;
    words[at + 3] = third;
    this.state[LENGTH] = at + eventWords(operation);
    if (this.limit === 0) this.flush();
  }

  /** Gives the place of the next event. */
  private makeRoom(): number {
    if (this.state[LENGTH] > this.limit) this.flush();
    return this.state[LENGTH];
  }

  private flush(): void {
    if (!this.hasEnded && !this.tryToEmpty()) {
      lock(this.buffer);
      this.hasEnded = true;
    }
    if (this.hasEnded) this.state[LENGTH] = 0;
  }

  private tryToEmpty(): boolean {
    if (this.clock > MAX_OBJECTS) return false;
    try {
      empty(this.buffer);
      return true;
    } catch (error) {
      // Out of stack, the program would have failed at its own next call. Otherwise the log ends here, without EXIT.
      if (error instanceof RangeError) throw error;
      return false;
    }
  }

  private flushBefore(method: '_kill' | 'send'): void {
    const host = process as unknown as Record<string, ((...args: unknown[]) => unknown) | undefined>;
    const original = host[method];
    if (!original) return;
    host[method] = (...args) => {
      this.flush();
      return apply(original, process, args);
    };
  }
}
