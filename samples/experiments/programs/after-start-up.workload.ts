/** One of the thesis's five benchmarks, in a heap that an interpreter has started up in. */
import { type Args, NULL, type Workload, workload } from 'gclens/workload';
import gcbench from '../../workloads/gcbench.workload';
import nbody from '../../workloads/nbody.workload';
import nqueens from '../../workloads/nqueens.workload';
import spectralNorm from '../../workloads/spectral-norm.workload';
import table from '../../workloads/table.workload';

const BENCHMARKS: Record<string, Workload<Args>> = { gcbench, nbody, nqueens, 'spectral-norm': spectralNorm, table };
const OBJECT_BYTES = 64;

export default workload({
  description: 'A benchmark after a start-up that leaves a few objects in each of its arenas',
  args: { benchmark: 'nbody', startUpMB: 12, keepEvery: 100 },
  run(heap, { benchmark, startUpMB, keepEvery }) {
    const chosen = BENCHMARKS[benchmark];
    if (!chosen) throw new Error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}.`);
    heap.phase('start-up');
    const kept = heap.addRoot(NULL);
    for (let i = 0; i < (startUpMB << 20) / OBJECT_BYTES; i++) {
      const object = heap.allocate(1, 40);
      if (i % keepEvery !== 0) continue;
      heap.store(object, 0, heap.getRoot(kept));
      heap.setRoot(kept, object);
    }
    heap.phase(benchmark);
    return chosen.run(heap, chosen.args ?? {});
  },
});
