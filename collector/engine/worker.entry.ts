/** The engine's worker. It does one job, so that its call sites see one collector and stay monomorphic. */
import { parentPort } from 'node:worker_threads';
import { InputError } from '../run/errors';
import { toFailure } from '../run/failures';
import { inlineOnlyShortFunctions } from '../simulation/workload/inlining';
import { locateInStack } from '../simulation/workload/modules';
import { describeThrown } from '../simulation/workload/workload-mutator';
import { conform, descriptionOf } from './collector-answers';
import { execute } from './execute';
import type { Job, RunJob, WorkerMessage } from './messages';
import { serveSteps } from './stepper';
import { buffersOf } from './transfer';

/** An endless loop that prints must not flood the thread that listens. */
const MAX_OUTPUT_CHARACTERS = 64 << 20;
const OUTPUT_BURST_MESSAGES = 1000;
const OUTPUT_CHUNK_CHARACTERS = 1 << 16;

const post = (message: WorkerMessage): void =>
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

async function runJob({ request, wantsPartials }: RunJob): Promise<void> {
  inlineOnlyShortFunctions();
  const run = await execute(request, {
    onOutput: (text) => output.write(text),
    onProgress: (progress) => report({ type: 'progress', progress }),
    onPartial: wantsPartials ? (partial) => report({ type: 'partial', run: partial }) : undefined,
  });
  report({ type: 'done', run });
}

async function perform(job: Job): Promise<void> {
  if (job.type === 'run') return runJob(job);
  if (job.type === 'step') return serveSteps(job, post);
  if (job.type === 'describe') return post({ type: 'describe', description: descriptionOf(job.request) });
  post({ type: 'conform', conformance: conform(job.request, (progress) => post({ type: 'progress', progress })) });
}

const fail = (error: unknown): void => report({ type: 'failed', failure: toFailure(error) });

parentPort?.once('message', (job: Job) => {
  // Only a workload's own timers and promises can end up here.
  process.on('uncaughtException', (error) => {
    const file = job.request.input;
    fail(new InputError(describeThrown(error), locateInStack(error, [file]) ?? { file }));
  });
  perform(job).catch(fail);
});
