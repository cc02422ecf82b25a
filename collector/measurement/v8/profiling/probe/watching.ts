/** What the main thread and its watcher agree on. The watcher is a thread that runs while the program is busy. */

/** The global through which an inspector session reaches a thread's `Controls`. */
export const CONTROLS_KEY = 'gclens.profile';

export interface Controls {
  tick(): void;
  close(): void;
  /** The program has no handler for this signal: close, and then die of it. */
  die?(signal: NodeJS.Signals): void;
}

export const callOf = (method: keyof Controls, signal?: NodeJS.Signals): { expression: string; silent: true } => ({
  expression: `this[Symbol.for('${CONTROLS_KEY}')]?.${method}(${signal ? `'${signal}'` : ''})`,
  silent: true,
});

export const SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];

/** The shared words. From `HANDLERS` on, there is one for each signal: how many handlers the program has for it. */
export const STATE = 0;
/** Set from when a tick is asked for until it has run, so that ticks do not pile up behind a blocked thread. */
export const TICK_PENDING = 1;
/** When closing began, by `sharedClockMs`. */
export const CLOSING_MS = 2;
export const HANDLERS = 3;
/** Likewise: when a handler was last removed. */
export const REMOVED_MS = HANDLERS + SIGNALS.length;
export const WORD_COUNT = REMOVED_MS + SIGNALS.length;

/** States. Node waits at exit for any session that is connected, so the main thread leaves only from `IDLE`. */
export const STARTING = 0;
export const IDLE = 1;
export const CONNECTED = 2;
export const CLOSING = 3;

const { uptime } = process;
/** Wraps round, as a word does. */
export const sharedClockMs = (): number => (uptime() * 1000) | 0;
