/** The main thread's part: it starts the watcher, passes ticks on to workers, and sees that nothing ends unread. */
import { ChildProcess } from 'node:child_process';
import type { Session } from 'node:inspector';
import os from 'node:os';
import v8 from 'node:v8';
import { Worker } from 'node:worker_threads';
import { packageFile } from '../../../../package-file';
import { ThreadFiles } from '../protocol';
import {
  callOf,
  CLOSING,
  CLOSING_MS,
  CONNECTED,
  type Controls,
  HANDLERS,
  IDLE,
  REMOVED_MS,
  sharedClockMs,
  SIGNALS,
  STARTING,
  STATE,
  TICK_PENDING,
  WORD_COUNT,
} from './watching';

const WATCHER_MS = 5000;
const POLL_MS = 5;
/** What V8 itself calls a small function: an accessor, a test, a constructor of a field or two. */
const MAX_INLINED_BYTECODE = 27;
/**
 * Inlining charges a function's objects to its caller, but a parser runs a fifth slower with none at all. Bytecode is
 * what tells a field's name from a key that is data. Folding gives several objects one size.
 */
const V8_FLAGS = [
  `--max-inlined-bytecode-size=${MAX_INLINED_BYTECODE}`,
  '--no-maglev-inlining',
  '--no-flush-bytecode',
  '--no-turbo-allocation-folding',
  ...(parseInt(process.versions.node) >= 24 ? ['--maglev-allocation-folding=0'] : []),
].join(' ');

const sleep = (ms: number): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

function waitFor(thread: ThreadFiles): void {
  for (let waitedMs = 0; thread.isAwaited(waitedMs); waitedMs += POLL_MS) sleep(POLL_MS);
}

/** Has `first` run ahead of each call of a method. */
function before<Key extends string, Owner extends Record<Key, (...args: never[]) => unknown>>(
  owner: Owner,
  key: Key,
  first: (self: Owner, ...args: unknown[]) => void,
): void {
  owner[key] = new Proxy(owner[key], {
    apply(method, self: Owner, args: unknown[]) {
      first(self, ...args);
      return Reflect.apply(method, self, args) as unknown;
    },
  });
}

export class MainThread implements Controls {
  private readonly words = new Int32Array(new SharedArrayBuffer(WORD_COUNT * Int32Array.BYTES_PER_ELEMENT));
  private readonly watcher: Worker;
  private readonly probe: Controls;
  /** The inspector's sessions with the program's workers, by thread. */
  private readonly workers = new Map<number, string>();

  constructor(
    private readonly scratch: string,
    private readonly session: Session,
    startProbe: () => Controls,
  ) {
    this.watcher = new Worker(packageFile('dist/node-watcher.js'), {
      ...{ workerData: this.words, env: {}, execArgv: ['--expose-internals', '--no-warnings'] },
      ...{ stdout: true, stderr: true },
    });
    this.watcher.on('error', () => undefined).unref();
    this.countHandlers();
    this.followWorkers();
    this.guardEndings();
    // A change of flags voids Node's code cache, with which the watcher starts twice as fast.
    Atomics.wait(this.words, STATE, STARTING, WATCHER_MS);
    this.probe = startProbe();
    v8.setFlagsFromString(V8_FLAGS);
    Atomics.store(this.words, TICK_PENDING, 0);
  }

  tick(): void {
    try {
      for (const thread of this.workers.keys()) this.ask(thread, 'tick');
      this.probe.tick();
    } finally {
      Atomics.store(this.words, TICK_PENDING, 0);
    }
  }

  close(): void {
    const { words } = this;
    Atomics.store(words, CLOSING_MS, sharedClockMs());
    while (Atomics.compareExchange(words, STATE, IDLE, CLOSING) === CONNECTED) Atomics.wait(words, STATE, CONNECTED);
    const threads = [...this.workers.keys()];
    for (const thread of threads) this.ask(thread, 'close');
    this.probe.close();
    for (const thread of threads) waitFor(new ThreadFiles(this.scratch, process.pid, thread));
  }

  die(signal: NodeJS.Signals): void {
    this.close();
    this.watcher.postMessage(signal);
    sleep(WATCHER_MS);
  }

  private ask(thread: number, method: keyof Controls): void {
    const message = JSON.stringify({ id: 1, method: 'Runtime.evaluate', params: callOf(method) });
    this.session.post('NodeWorker.sendMessageToWorker', { sessionId: this.workers.get(thread), message });
  }

  private countHandlers(): void {
    const { words } = this;
    const count = (change: number) => (event: string | symbol) => {
      const index = SIGNALS.findIndex((signal) => signal === event);
      if (index < 0) return;
      if (change < 0) Atomics.store(words, REMOVED_MS + index, sharedClockMs());
      Atomics.add(words, HANDLERS + index, change);
    };
    words.fill(sharedClockMs() - WATCHER_MS, REMOVED_MS);
    (process as NodeJS.EventEmitter).on('newListener', count(1)).on('removeListener', count(-1));
  }

  private followWorkers(): void {
    const { session, workers } = this;
    const watcherId = this.watcher.threadId;
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      // Only the title has the thread's id.
      const thread = Number(/\d+/.exec(workerInfo.title));
      if (thread !== watcherId) workers.set(thread, sessionId);
    });
    session.on('NodeWorker.detachedFromWorker', ({ params }) => {
      for (const [thread, sessionId] of workers) if (sessionId === params.sessionId) workers.delete(thread);
    });
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  }

  /** None of these would let an `exit` handler run, or finish. */
  private guardEndings(): void {
    before(Worker.prototype, 'terminate', ({ threadId }) => {
      if (!this.workers.has(threadId)) return;
      this.ask(threadId, 'close');
      waitFor(new ThreadFiles(this.scratch, process.pid, threadId));
    });
    // Test runners kill a child that is slow to obey a signal.
    before(ChildProcess.prototype, 'kill', ({ pid = 0 }, signal) => {
      const child = new ThreadFiles(this.scratch, pid, 0);
      if (signal === 'SIGKILL' && child.has('closing')) waitFor(child);
    });
    // A handler that has cleaned up raises its signal again, and expects not to go on.
    before(process, 'kill', (_, pid, signal = 'SIGTERM') => {
      const index = SIGNALS.findIndex((name) => name === signal || os.constants.signals[name] === signal);
      if (pid === process.pid && index >= 0 && this.words[HANDLERS + index] <= 0) this.die(SIGNALS[index]);
    });
  }
}
