/** A worker's side of a job. It does one, so that its call sites see one collector and stay monomorphic. */
import { parentPort } from 'node:worker_threads';
import { InputError } from '../run/errors';
import { toFailure } from '../run/failures';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import { inlineOnlyShortFunctions, restoreInlining } from '../simulation/workload/inlining';
import { locateInStack } from '../simulation/workload/modules';
import { describeThrown } from '../simulation/workload/workload-mutator';
import type { Job, RunJob, WorkerMessage } from './messages';
import type { RunCallbacks } from './reporter';
import { buffersOf } from './transfer';

/** An endless loop that prints must not flood the thread that listens. */
const MAX_OUTPUT_CHARACTERS = 64 << 20;
const OUTPUT_BURST_MESSAGES = 1000;
const OUTPUT_CHUNK_CHARACTERS = 1 << 16;

export const post = (message: WorkerMessage): void =>
  parentPort?.postMessage(message, message.type === 'done' ? buffersOf(message.run) : []);

/** The first pieces go at once; a talkative program's go in chunks, or with the next report. */
class Output {
  private pending = '';
  private characters = 0;
  private messages = 0;

  write(text: string): void {
    if (this.characters > MAX_OUTPUT_CHARACTERS) return;
    this.characters += text.length;
    this.pending += this.characters > MAX_OUTPUT_CHARACTERS ? '\n[The rest of the output is left out.]\n' : text;
    if (this.messages < OUTPUT_BURST_MESSAGES || this.pending.length >= OUTPUT_CHUNK_CHARACTERS) this.flush();
  }

  flush(): void {
    if (this.pending === '') return;
    post({ type: 'output', text: this.pending });
    this.pending = '';
    this.messages++;
  }
}

const output = new Output();

function report(message: WorkerMessage): void {
  output.flush();
  post(message);
}

type Execute = (request: RunRequest, callbacks: RunCallbacks) => Promise<Run>;

/** The result is posted last, since the thread is ended as soon as it arrives. */
export async function runJob(
  { request, wantsPartials }: RunJob,
  execute: Execute,
  saveCache: () => void,
): Promise<void> {
  inlineOnlyShortFunctions();
  const run = await execute(request, {
    onOutput: (text) => output.write(text),
    onProgress: (progress) => report({ type: 'progress', progress }),
    onPartial: wantsPartials ? (partial) => report({ type: 'partial', run: partial }) : undefined,
  });
  restoreInlining();
  saveCache();
  report({ type: 'done', run });
}

const fail = (error: unknown): void => report({ type: 'failed', failure: toFailure(error) });

export function serve<Asked extends Job>(perform: (job: Asked) => Promise<void>): void {
  parentPort?.once('message', (job: Asked) => {
    // Only a workload's own timers and promises can end up here.
    process.on('uncaughtException', (error) => {
      const file = job.request.input;
      fail(new InputError(describeThrown(error), locateInStack(error, [file]) ?? { file }));
    });
    perform(job).catch(fail);
  });
}
