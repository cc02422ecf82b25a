/** The allocation trace formats, those with a header first. */
import { garcosimFormat } from './garcosim';
import { gctraceFormat } from './gctrace';
import { heaptrackFormat } from './heaptrack';
import { mtraceFormat } from './mtrace';
import type { TraceFormat } from './trace-format';
import { valgrindFormat } from './valgrind';

export const TRACE_FORMATS: readonly TraceFormat[] = [
  gctraceFormat,
  heaptrackFormat,
  mtraceFormat,
  valgrindFormat,
  garcosimFormat,
];
