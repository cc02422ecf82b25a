/** Go's runtime. */
import type { Runtime } from '../runtime';
import { goAdvice } from './advice';
import { GO_LOG } from './gctrace';

export const GO: Runtime = {
  name: 'go',
  logs: [GO_LOG],
  profiles: [],
  advice: goAdvice,
};
