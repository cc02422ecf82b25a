/** Java virtual machines. */
import type { Runtime } from '../runtime';
<<<<<<< Updated upstream
import { FLIGHT_RECORDING } from './jfr';
=======
import { LEGACY_LOG } from './legacy';
import { OPENJ9_LOG } from './openj9';
>>>>>>> Stashed changes
import { UNIFIED_LOG } from './unified';

export const JVM: Runtime = {
  name: 'jvm',
<<<<<<< Updated upstream
  logs: [UNIFIED_LOG],
  profiles: [FLIGHT_RECORDING],
=======
  logs: [UNIFIED_LOG, LEGACY_LOG, OPENJ9_LOG],
  profiles: [],
>>>>>>> Stashed changes
};
