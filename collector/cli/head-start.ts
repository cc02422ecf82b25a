/** Imported before all else: `run` and `analyze` need one worker, which takes as long to load as this thread does. */
import { startSpareWorker } from '../engine/spawn';
import { allowWideInlining } from '../simulation/workload/inlining';

if (['run', 'analyze'].includes(process.argv[2])) {
  allowWideInlining();
  startSpareWorker();
}
