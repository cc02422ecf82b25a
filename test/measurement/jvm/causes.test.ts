import { expect, it } from 'vitest';
import { traitsOf } from '../../../collector/measurement/jvm/causes';
import { TRAIT } from '../../../collector/run/pauses';

const { minor, full, explicit, humongous, failure, metaspace, lastResort } = TRAIT;

it.each([
  ['Young', 'Allocation Failure', minor],
  ['Young (Mixed)', 'G1 Evacuation Pause', minor],
  ['Young (Concurrent Start)', 'G1 Humongous Allocation', minor | humongous],
  ['Young (Normal) (Evacuation Failure: Allocation)', 'G1 Evacuation Pause', minor | failure],
  ['Mark Start (young)', undefined, minor],
  ['Remark', undefined, 0],
  ['Full', 'System.gc()', full | explicit],
  ['Full', 'System', full | explicit],
  ['Full', 'Heap Dump Initiated GC', full | explicit],
  ['Full', 'Metadata GC Clear Soft References', full | metaspace | lastResort],
  ['Degenerated GC (Mark)', undefined, failure],
  ['G1New', 'Metadata GC Threshold', minor | metaspace],
  ['ParallelScavenge', 'GCLocker Initiated GC', minor],
  ['G1Old', 'G1 Periodic Collection', 0],
  ['SerialOld', 'Concurrent Mode Failure', full | failure],
  ['ZGC Major', 'Diagnostic Command', explicit],
])('knows what %s means when its cause is %s', (kind, cause, traits) => {
  expect(traitsOf(kind, cause)).toBe(traits);
});
