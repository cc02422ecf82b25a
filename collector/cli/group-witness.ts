/**
 * Tells a signal to the whole process group from one to this process alone, which Node cannot: it does not say who sent one.
 * An idle `cat` in the group dies of the first kind, and still answers after the second.
 */
import { spawn } from 'node:child_process';

interface Witness {
  answers(): Promise<boolean>;
  dismiss(): void;
}

function startWitness(): Witness {
  const cat = spawn('/bin/sh', ['-c', 'ulimit -c 0; exec cat'], { stdio: ['pipe', 'pipe', 'ignore'] });
  cat.stdin.on('error', () => undefined);
  // One that cannot start has seen no signal.
  const ended = new Promise<boolean>((resolve) => {
    cat.on('exit', (_, signal) => resolve(signal === null)).on('error', () => resolve(true));
  });
  return {
    answers() {
      const echoed = new Promise<boolean>((resolve) => cat.stdout.once('data', () => resolve(true)));
      cat.stdin.write('?');
      return Promise.race([ended, echoed]);
    },
    dismiss: () => cat.stdin.end(),
  };
}

export class GroupWitness {
  private witness: Witness | undefined = startWitness();

  /** Whether the group has had a signal since this was last asked. */
  async sawSignal(): Promise<boolean> {
    const { witness } = this;
    if (!witness || (await witness.answers())) return false;
    if (this.witness === witness) this.witness = startWitness();
    return true;
  }

  dispose(): void {
    this.witness?.dismiss();
    this.witness = undefined;
  }
}
