/** The runtime logs that are read. */
import { GO } from './go/gctrace';
import { JVM } from './jvm/unified';
import type { LogFormat } from './logs/log';
import { PYPY } from './pypy/log';
import { QCGC } from './qcgc/log';
import { V8 } from './v8/trace-gc';

export const LOG_FORMATS: readonly LogFormat[] = [QCGC, JVM, V8, GO, PYPY];
