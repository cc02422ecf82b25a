/** Go's runtime. */
import type { Runtime } from '../runtime';
import { goAdvice } from './advice';
import { GO_LOG } from './gctrace';
import { GO_TRACE, PPROF } from './profiles';

export const GO: Runtime = {
  name: 'go',
  logs: [GO_LOG],
  profiles: [GO_TRACE, PPROF],
  advice: goAdvice,
};
