/** V8, as in Node. */
import type { Runtime } from '../runtime';
import { v8Advice } from './advice';
import { HEAP_PROFILE } from './heap-profile';
import { NODE_PROFILER } from './profiling/profiler';
import { HEAP_SNAPSHOT } from './snapshot/format';
import { V8_LOG } from './trace-gc';

export const V8: Runtime = {
  name: 'v8',
  logs: [V8_LOG],
  profiles: [HEAP_SNAPSHOT, HEAP_PROFILE],
  profiler: NODE_PROFILER,
  advice: v8Advice,
};
