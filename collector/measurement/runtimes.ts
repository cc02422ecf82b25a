/** The runtimes that are measured. */
import { GO } from './go';
import { JVM } from './jvm';
import { PYPY } from './pypy';
import { QCGC } from './qcgc';
import type { Runtime } from './runtime';
import { V8 } from './v8';

/** In order of detection. */
export const RUNTIMES: readonly Runtime[] = [QCGC, JVM, V8, GO, PYPY];

export const LOG_FORMATS = RUNTIMES.flatMap(({ logs }) => logs);
export const PROFILE_FORMATS = RUNTIMES.flatMap(({ profiles }) => profiles);
