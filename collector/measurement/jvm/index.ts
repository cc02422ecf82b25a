/** Java virtual machines. */
import type { Runtime } from '../runtime';
import { UNIFIED_LOG } from './unified';

export const JVM: Runtime = {
  name: 'jvm',
  logs: [UNIFIED_LOG],
  profiles: [],
};
