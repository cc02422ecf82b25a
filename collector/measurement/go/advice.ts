/** What to do about each finding in Go. */
import { advise, type AdviceTable } from '../../run/finding';
import type { Run } from '../../run/run';

const NAME_THE_LINE = ' Heap profiles taken some time apart, opened together here, name the line.';
const LESS_OFTEN = 'GOGC=400';

export const goAdvice = ({ liveHistory }: Run): AdviceTable => ({
  'growing-live-set': advise(
    `Remove the objects from the map or slice that holds them, and check for goroutines that never end.${liveHistory ? '' : NAME_THE_LINE}`,
  ),
  'heap-exhausted': advise('Raise GOMEMLIMIT and the memory behind it, or keep less alive.'),
  'thread-limit': advise(
    'Each goroutine that is blocked in a system call or in C holds a thread. Bound how many are, and see in the dump where they wait.',
  ),
  'gc-overhead': advise(
    'Let the heap grow further between cycles, or allocate less. From Go 1.19, GOMEMLIMIT bounds what that takes; if it is set already, it may be too near the live heap.',
    LESS_OFTEN,
  ),
  'allocation-stalls': advise(
    'Goroutines that allocate fast are made to mark. Allocate less, or collect less often.',
    LESS_OFTEN,
  ),
  'explicit-collections': advise(
    'Remove the calls to runtime.GC() and debug.FreeOSMemory(), and let the pacer choose its time.',
  ),
  'allocation-churn': advise(
    'Allocate less here: size slices up front, or reuse buffers through a sync.Pool. The compiler tells why a value escapes to the heap.',
    '-gcflags=-m',
  ),
});
