/** PyPy, on the quad-colour collector of the thesis. */
import type { Runtime } from '../runtime';
import { QCGC_LOG } from './log';

export const QCGC: Runtime = {
  name: 'qcgc',
  logs: [QCGC_LOG],
  profiles: [],
};
