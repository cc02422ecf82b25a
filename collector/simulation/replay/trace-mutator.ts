/** An allocation trace as a mutator. It streams: memory follows the trace's live heap, not its length. */
import type { Format, InputFile, InputListener } from '../../files/format';
import type { CounterTotal } from '../../run/counters';
import type { RunRequest } from '../../run/request';
import type { Mutator } from '../mutator';
import type { TraceFormat } from '../traces/trace-format';
import { Replayer } from './replayer';

/** A trace's own notes are shown up to this many. */
const MAX_NOTES = 100;

/** `format` is of the kind `trace`. */
export function traceMutator(format: Format, input: InputFile, request: RunRequest, listener: InputListener): Mutator {
  let counters = (): readonly CounterTotal[] => [];
  return {
    counters: () => counters(),
    async run(heap, host) {
      const sink = new Replayer(heap);
      let noteCount = 0;
      const note = (message: string): void => {
        if (++noteCount <= MAX_NOTES) host.note(message);
      };
      await (format as TraceFormat).read(input, { sink, request, listener, note, report: (read) => (counters = read) });
      sink.safepoint();
      const { rebuiltCount } = sink.objects;
      if (rebuiltCount > 0) {
        host.warn(
          `Objects allocated again, and so counted twice: ${rebuiltCount.toLocaleString('en-US')}. The traced ` +
            'program got them back through weak references that this collector had already cleared.',
        );
      }
      return null;
    },
  };
}
