/** A user's program that has the terminal to itself, and whose exit status is the command's. */
import type { ChildProcess } from 'node:child_process';
import os from 'node:os';
import { isatty } from 'node:tty';
import { InputError } from '../run/errors';

const SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const;
/** A terminal sends these to the program itself. */
const KEYBOARD_SIGNALS = new Set(['SIGINT', 'SIGQUIT']);
/** Shells report a death by signal as this plus the signal's number. */
const SIGNAL_STATUS_BASE = 128;
/** A signal to the whole process group has reached the program already. One that outlives this is sent it again. */
const FORWARD_DELAY_MS = 500;

/** Gives the program's exit status. From now on signals are the program's, so that this process lives to write a result. */
export function inForeground(child: ChildProcess): Promise<number> {
  const hasTerminal = [0, 1, 2].some(isatty);
  for (const signal of SIGNALS) {
    process.on(signal, () => {
      if (hasTerminal && KEYBOARD_SIGNALS.has(signal)) return;
      setTimeout(() => child.kill(signal), FORWARD_DELAY_MS).unref();
    });
  }
  return new Promise((resolve, reject) => {
    child.on('exit', (status, signal) =>
      resolve(signal ? SIGNAL_STATUS_BASE + os.constants.signals[signal] : (status ?? 0)),
    );
    child.on('error', ({ code, message }: NodeJS.ErrnoException) =>
      reject(new InputError(`Cannot run ${child.spawnfile}: ${code === 'ENOENT' ? 'it was not found' : message}.`)),
    );
  });
}
