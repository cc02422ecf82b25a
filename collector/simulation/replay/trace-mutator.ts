/** An allocation trace as a mutator. It streams: memory follows the trace's live heap, not its length. */
import type { Format, InputFile, InputListener } from '../../files/format';
import { MAX_HEAP_LIMIT_BYTES } from '../../gc/heap/memory';
import type { CounterTotal } from '../../run/counters';
import { type InputError, OutOfMemoryError } from '../../run/errors';
import { formatCount } from '../../run/format';
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';
import type { Mutator } from '../mutator';
import { PEAK_HELD } from '../traces/blocks';
import type { TraceFormat } from '../traces/trace-format';
import type { BlockReplayer } from './block-replayer';
import { Replayer } from './replayer';

/** A trace's own notes are shown up to this many. */
const MAX_NOTES = 100;

/**
 * What to say of a malloc trace that outgrew the heap. That fails the run only where the heap is what was asked about:
 * it is being recorded, or its limit was chosen and a higher one might do.
 */
function outgrown({ error, line }: NonNullable<BlockReplayer['refusal']>, request: RunRequest, peakBytes = 0): string {
  const mightFit = error instanceof OutOfMemoryError && peakBytes < MAX_HEAP_LIMIT_BYTES;
  if (request.recordTo !== undefined || (mightFit && request.options?.heapLimit !== undefined)) {
    throw new (error.constructor as typeof InputError)(error.message, { file: request.input, line });
  }
  const reason =
    mightFit || !(error instanceof OutOfMemoryError) ? error.message : 'No heap holds more than about 2 GB.';
  return (
    `The program's own figures, sites and callers are whole, but the simulated heap, with its pauses and arenas, ` +
    `stops at line ${formatCount(line)}. ${reason}`
  );
}

/** `format` is of the kind `trace`. */
export function traceMutator(format: Format, input: InputFile, request: RunRequest, listener: InputListener): Mutator {
  let counters = (): readonly CounterTotal[] => [];
  let amend = (run: Run): Run => run;
  let hasLeftHeap = false;
  return {
    counters: () => counters(),
    amend: (run) => amend(run),
    hasLeftHeap: () => hasLeftHeap,
    async run(heap, host) {
      const sink = new Replayer(heap);
      let noteCount = 0;
      const note = (message: string): void => {
        if (++noteCount <= MAX_NOTES) host.note(message);
      };
      await (format as TraceFormat).read(input, {
        ...{ sink, request, listener, note },
        report: (read) => (counters = read),
        amend: (change) => (amend = change),
      });
      sink.safepoint();
      const { refusal } = sink.blocks;
      hasLeftHeap = refusal !== undefined;
      if (refusal) host.warn(outgrown(refusal, request, counters().find(({ key }) => key === PEAK_HELD.key)?.value));
      const { rebuiltCount } = sink.objects;
      if (rebuiltCount > 0) {
        host.warn(
          `Objects allocated again, and so counted twice: ${formatCount(rebuiltCount)}. The traced ` +
            'program got them back through weak references that this collector had already cleared.',
        );
      }
      return null;
    },
  };
}
