/** What to do about each finding on PyPy. */
import { advise, type AdviceTable } from '../../run/finding';

const LARGER_NURSERY = 'PYPY_GC_NURSERY=64MB';

export const pypyAdvice = (): AdviceTable => ({
  'heap-exhausted': advise('Raise PYPY_GC_MAX, or keep less alive.'),
  'gc-overhead': advise(
    'Give the nursery more room, and let the heap grow further between major collections, or allocate less.',
    LARGER_NURSERY,
    'PYPY_GC_MAJOR_COLLECT=3',
  ),
  'premature-promotion': advise(
    'Whatever outlives one minor collection is promoted, so give the nursery more room.',
    LARGER_NURSERY,
  ),
  'explicit-collections': advise('Remove the calls to gc.collect(), or spread the work with gc.collect_step().'),
});
