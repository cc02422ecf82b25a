/**
 * A user's program that has the terminal to itself, and whose exit status is the command's.
 * Invariant: it gets each signal once, since many programs take a second Ctrl-C as "do not finish shutting down".
 */
import type { ChildProcess } from 'node:child_process';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../run/errors';
import { GroupWitness } from './group-witness';

const SIGNALS = ['SIGINT', 'SIGQUIT', 'SIGTERM', 'SIGHUP'] as const;
/** Shells report a death by signal as this plus the signal's number. */
const SIGNAL_STATUS_BASE = 128;
/** A service manager signals a group's processes one by one, and `timeout` signals its child and then the group. */
const SETTLE_MS = 100;

/** From now on signals are the program's, so that this process lives to write a result. */
function passSignalsTo(child: ChildProcess, witness: GroupWitness | undefined): void {
  for (const signal of SIGNALS) {
    let isPassing = false;
    const pass = async (): Promise<void> => {
      isPassing = true;
      await sleep(SETTLE_MS);
      if (witness && !(await witness.sawSignal())) child.kill(signal);
      isPassing = false;
    };
    process.on(signal, () => void (isPassing || pass()));
  }
}

/** Gives the program's exit status. */
export async function inForeground(child: ChildProcess): Promise<number> {
  // A Windows console signals all of its processes.
  const witness = process.platform === 'win32' ? undefined : new GroupWitness();
  try {
    passSignalsTo(child, witness);
    return await new Promise((resolve, reject) => {
      child.on('exit', (status, signal) =>
        resolve(signal ? SIGNAL_STATUS_BASE + os.constants.signals[signal] : (status ?? 0)),
      );
      child.on('error', ({ code, message }: NodeJS.ErrnoException) =>
        reject(new InputError(`Cannot run ${child.spawnfile}: ${code === 'ENOENT' ? 'it was not found' : message}.`)),
      );
    });
  } finally {
    witness?.dispose();
  }
}
