/** What V8 itself allocates, against which a recording that saw next to nothing shows. */
import v8 from 'node:v8';

/** Gives a function to call once, for the growth of the heap and of external memory between collections. */
export function meterAllocation(): () => number {
  const levelNow = (): number => {
    const { used_heap_size, external_memory } = v8.getHeapStatistics();
    return used_heap_size + external_memory;
  };
  const startBytes = levelNow();
  const profiler = new v8.GCProfiler();
  profiler.start();
  return () => {
    const grownBytes = levelNow() - startBytes;
    return profiler.stop().statistics.reduce((bytes, { beforeGC, afterGC }) => {
      const [before, after] = [beforeGC, afterGC].map(({ heapStatistics }) => heapStatistics.usedHeapSize);
      return bytes + Math.max(0, before - after);
    }, grownBytes);
  };
}
