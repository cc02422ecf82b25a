/** What holds on any runtime or collector, for findings on which the run's own has nothing closer to say. */
import { advise, type AdviceTable } from '../../run/finding';

export const GENERAL_ADVICE: AdviceTable = {
  'growing-live-set': advise(
    'Find what holds these objects, and remove them from it or bound its size. A larger heap only puts off the end.',
  ),
  'never-freed': advise('Free these blocks when their last user is done with them.'),
  'heap-exhausted': advise('Give the heap more room, or keep less alive.'),
  'large-allocation': advise(
    'Check how the size of that allocation is worked out, or split the data. If it is meant, give the heap more room.',
  ),
  'gc-overhead': advise('Give the heap more room, so that it is collected less often, or allocate less.'),
  'explicit-collections': advise('Remove the call, and let the collector choose its time.'),
  'allocation-churn': advise('Allocate less here: reuse a buffer, or move the work out of the loop.'),
  'premature-promotion': advise('Give the young generation more room, or let go of these objects sooner.'),
  'cpu-starvation': advise('Give the process more CPU, or move other work off the machine.'),
  'rescanned-object': advise('Mark cards instead of whole objects, or split the large object into smaller ones.'),
  'pinned-arenas': advise(
    'Allocate the long-lived objects apart from the short-lived ones, or let a collector move them.',
  ),
  'cyclic-garbage': advise('Break the cycles with a weak reference, or back the counts with a tracer.'),
  'sweep-dominates': advise('Sweep lazily, or use a collector that copies what is alive and never visits the rest.'),
};
