/** PyPy, on its own collector. */
import type { Runtime } from '../runtime';
import { pypyAdvice } from './advice';
import { PYPY_LOG } from './log';

export const PYPY: Runtime = {
  name: 'pypy',
  logs: [PYPY_LOG],
  profiles: [],
  advice: pypyAdvice,
};
