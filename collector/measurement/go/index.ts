/** Go's runtime. */
import type { Runtime } from '../runtime';
import { GO_LOG } from './gctrace';

export const GO: Runtime = {
  name: 'go',
  logs: [GO_LOG],
  profiles: [],
};
