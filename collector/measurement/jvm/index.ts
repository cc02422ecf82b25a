/** Java virtual machines. */
import type { Runtime } from '../runtime';
import { FLIGHT_RECORDING } from './jfr';
import { UNIFIED_LOG } from './unified';

export const JVM: Runtime = {
  name: 'jvm',
  logs: [UNIFIED_LOG],
  profiles: [FLIGHT_RECORDING],
};
