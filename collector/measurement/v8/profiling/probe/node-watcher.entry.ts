/** The watcher: it interrupts the main thread for its ticks, and holds a fatal signal back until that thread has closed. */
import { Session } from 'node:inspector';
import { createRequire } from 'node:module';
import os from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import {
  callOf,
  CLOSING,
  CLOSING_MS,
  CONNECTED,
  HANDLERS,
  IDLE,
  REMOVED_MS,
  sharedClockMs,
  SIGNALS,
  STATE,
  TICK_PENDING,
} from './watching';

const MIN_TICK_MS = 4;
const MAX_TICK_MS = 100;
/** Between those, ticks are this share of the run apart. */
const TICK_SHARE = 1 / 8;
/**
 * A main thread in native code cannot be interrupted, and gets this long. A signal that comes as early in closing is the
 * one that began it, passed on by a parent. A later one means that the user will not wait.
 */
const PATIENCE_MS = 2000;

interface SignalHandle {
  onsignal: () => void;
  start(signal: number): void;
  stop(): void;
}

const words = workerData as Int32Array;
const handles: SignalHandle[] = [];
/** When the last two ticks ran. This thread looks for signals between ticks, so one in hand came after the earlier. */
let tickMs = [sharedClockMs(), sharedClockMs()];

function interrupt(call: ReturnType<typeof callOf>): void {
  if (Atomics.compareExchange(words, STATE, IDLE, CONNECTED) !== IDLE) return;
  try {
    const session = new Session();
    session.connectToMainThread();
    session.post('Runtime.evaluate', call);
    session.disconnect();
  } finally {
    Atomics.store(words, STATE, IDLE);
    Atomics.notify(words, STATE);
  }
}

function tick(): void {
  tickMs = [tickMs[1], sharedClockMs()];
  if (Atomics.exchange(words, TICK_PENDING, 1) === 0) interrupt(callOf('tick'));
  setTimeout(tick, Math.min(MAX_TICK_MS, Math.max(MIN_TICK_MS, (performance.now() - startMs) * TICK_SHARE)));
}

function kill(signal: NodeJS.Signals): void {
  for (const handle of handles) handle.stop();
  process.kill(process.pid, signal);
}

function onSignal(signal: NodeJS.Signals, index: number): void {
  const msSince = (word: number): number => (sharedClockMs() - Atomics.load(words, word)) >>> 0;
  const isClosing = (): boolean => Atomics.load(words, STATE) === CLOSING;
  if (isClosing()) return msSince(CLOSING_MS) < PATIENCE_MS ? undefined : kill(signal);
  if (Atomics.load(words, HANDLERS + index) > 0) return;
  // A handler that has gone since is one that ran once, for this signal.
  if (((Atomics.load(words, REMOVED_MS + index) - tickMs[0]) | 0) >= 0) return;
  interrupt(callOf('die', signal));
  setTimeout(() => isClosing() || kill(signal), PATIENCE_MS);
}

/** Node offers signals to the main thread alone, where a handler would change the program and wait for its loops to end. */
function catchSignals(): void {
  const { internalBinding } = createRequire(__filename)('internal/test/binding') as {
    internalBinding(name: 'signal_wrap'): { Signal: new () => SignalHandle };
  };
  SIGNALS.forEach((signal, index) => {
    const handle = new (internalBinding('signal_wrap').Signal)();
    handle.onsignal = () => onSignal(signal, index);
    handle.start(os.constants.signals[signal]);
    handles.push(handle);
  });
}

try {
  catchSignals();
} catch {
  // A signal then ends the program at once, and the profile with its last reading.
}
parentPort?.on('message', kill);
const startMs = performance.now();
setTimeout(tick, MIN_TICK_MS);
Atomics.store(words, STATE, IDLE);
Atomics.notify(words, STATE);
