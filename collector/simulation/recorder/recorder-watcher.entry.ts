/** The thread that writes a recorded program's events to disk when the program itself is slow to. */
import { workerData } from 'node:worker_threads';
import { type LogBuffer, watch } from './runtime/log-buffer';

watch(workerData as LogBuffer);
