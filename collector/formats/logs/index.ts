/** The runtime logs that are read. */
import { GO } from './go';
import { JVM } from './jvm';
import type { LogFormat } from './log';
import { PYPY } from './pypy';
import { QCGC } from './qcgc';
import { V8 } from './v8';

export const LOG_FORMATS: readonly LogFormat[] = [QCGC, JVM, V8, GO, PYPY];
