/** Java virtual machines. */
import type { Runtime } from '../runtime';
import { jvmAdvice } from './advice';
import { FLIGHT_RECORDING } from './jfr';
import { LEGACY_LOG } from './legacy';
import { OPENJ9_LOG } from './openj9';
import { JVM_PROFILER } from './profiling';
import { UNIFIED_LOG } from './unified';

export const JVM: Runtime = {
  name: 'jvm',
  logs: [UNIFIED_LOG, LEGACY_LOG, OPENJ9_LOG],
  profiles: [FLIGHT_RECORDING],
  profiler: JVM_PROFILER,
  advice: jvmAdvice,
};
