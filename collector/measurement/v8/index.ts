/** V8, as in Node. */
import type { Runtime } from '../runtime';
import { v8Advice } from './advice';
import { V8_LOG } from './trace-gc';

export const V8: Runtime = {
  name: 'v8',
  logs: [V8_LOG],
  profiles: [],
  advice: v8Advice,
};
