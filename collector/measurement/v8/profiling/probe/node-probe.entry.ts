/** What `gclens profile` has every thread of every Node process load first. */
import type { Session } from 'node:inspector';
import { isMainThread, threadId } from 'node:worker_threads';
import { SCRATCH_VARIABLE, ThreadFiles } from '../protocol';
import { MainThread } from './main-thread';
import { Probe } from './probe';
import { type Controls, CONTROLS_KEY } from './watching';

function start(scratch: string): void {
  // Programs that reload their modules go through this list.
  Reflect.deleteProperty(require.cache, __filename);
  // Importing it throws in a process that has no inspector, such as the one in which `node --test` starts others.
  const session = new (module.require('node:inspector') as { Session: typeof Session }).Session();
  session.connect();
  const startProbe = (): Probe => new Probe(new ThreadFiles(scratch, process.pid, threadId), session);
  const controls: Controls = isMainThread ? new MainThread(scratch, session, startProbe) : startProbe();
  Object.defineProperty(globalThis, Symbol.for(CONTROLS_KEY), { value: controls });
  process.on('exit', () => controls.close());
}

const scratch = process.env[SCRATCH_VARIABLE];
try {
  // The test runner of Node 24 repeats NODE_OPTIONS among its children's arguments.
  if (scratch !== undefined && !(Symbol.for(CONTROLS_KEY) in globalThis)) start(scratch);
} catch {
  // The program runs unprofiled.
}
