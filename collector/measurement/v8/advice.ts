/** What to do about each finding on Node. */
import { advise, type AdviceTable } from '../../run/finding';
import type { Run } from '../../run/run';
import { sized } from '../heap-sizing';

const LARGER_NURSERY = ['--min-semi-space-size=64', '--max-semi-space-size=64'];

export function v8Advice(run: Run): AdviceTable {
  // A heap that is full has shown its limit.
  const limitBytes = run.runtime?.heapLimitBytes ?? run.totals.memory.peakReservedBytes ?? undefined;
  const profile =
    run.input.kind === 'log' ? ' Running it under gclens profile names the function and the variable.' : '';
  return {
    'growing-live-set': advise(
      `Remove the objects from the map, array, listener or closure that holds them, or bound its size.${profile}`,
    ),
    'off-heap-leak': advise(
      'Look for Buffers and typed arrays that are kept. A small view, such as that of subarray(), keeps all of its parent: copy it instead.',
    ),
    'heap-exhausted': advise(
      'Raise the limit of the old space, or keep less alive. A snapshot near the limit, opened here, shows what fills it.',
      ...sized(limitBytes, 2, (size) => `--max-old-space-size=${size}`),
      '--heapsnapshot-near-heap-limit=1',
    ),
    'gc-overhead': advise(
      'Give the young generation more room, so that it is collected less often, or allocate less.',
      ...LARGER_NURSERY,
    ),
    'premature-promotion': advise(
      'Give the young generation more room, so that these objects die there.',
      ...LARGER_NURSERY,
    ),
    'explicit-collections': advise('Remove the calls to gc(), and start Node without --expose-gc.'),
  };
}
