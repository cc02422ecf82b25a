/**
 * The events that are not yet on disk, in memory that two threads share. The program's thread appends, and empties
 * the buffer when it is full. The watcher's writes out what has lain there a while, so that little is lost to a
 * signal, whether the program is busy, blocked or idle. Invariant: only the holder of the lock writes to the file.
 */
import fs from 'node:fs';

export const BUFFER_WORDS = 1 << 16;
/** The words that hold whole events. Only the program's thread changes it. */
export const LENGTH = 0;
const LOCK = 1;
const WRITTEN_BYTES = 2;
/** How often the buffer has been emptied. */
const ROUND = 3;
const STATE_WORDS = 4;

const WATCH_INTERVAL_MS = 10;

const { writeSync } = fs;
const { compareExchange, load, store, wait } = Atomics;

export interface LogBuffer {
  readonly descriptor: number;
  readonly words: Int32Array;
  readonly state: Int32Array;
}

export const sharedWords = (length: number): Int32Array =>
  new Int32Array(new SharedArrayBuffer(length * Int32Array.BYTES_PER_ELEMENT));

export const openLogBuffer = (file: string): LogBuffer => ({
  descriptor: fs.openSync(file, 'w'),
  words: sharedWords(BUFFER_WORDS),
  state: sharedWords(STATE_WORDS),
});

function writeUpTo({ descriptor, words, state }: LogBuffer, length: number): void {
  const bytes = length * Int32Array.BYTES_PER_ELEMENT;
  for (let done; (done = state[WRITTEN_BYTES]) < bytes;) {
    state[WRITTEN_BYTES] = done + writeSync(descriptor, words, done, bytes - done);
  }
}

/** Holds the watcher off. The program's thread keeps the lock for good once it has had to drop events. */
export function lock({ state }: LogBuffer): void {
  while (compareExchange(state, LOCK, 0, 1) !== 0) wait(state, LOCK, 1, 1);
}

/** For the program's thread. */
export function empty(buffer: LogBuffer): void {
  const { state } = buffer;
  lock(buffer);
  try {
    writeUpTo(buffer, state[LENGTH]);
    state[LENGTH] = state[WRITTEN_BYTES] = 0;
    state[ROUND]++;
  } finally {
    store(state, LOCK, 0);
  }
}

/**
 * For the watcher's thread; it ends only if a write fails. Events are appended without a fence, which would slow every
 * probe, so it writes only those that it had counted an interval ago.
 */
export function watch(buffer: LogBuffer): never {
  const { state } = buffer;
  for (let round = 0, length = 0; ; wait(state, ROUND, load(state, ROUND), WATCH_INTERVAL_MS)) {
    if (compareExchange(state, LOCK, 0, 1) !== 0) continue;
    try {
      if (state[ROUND] === round) writeUpTo(buffer, length);
      round = state[ROUND];
      length = state[LENGTH];
    } finally {
      store(state, LOCK, 0);
    }
  }
}
