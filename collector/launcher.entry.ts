#!/usr/bin/env node
/** Stands in for a large bundle, under its name: `dist/worker.js` runs `dist/worker.bundle.js`. */
import path from 'node:path';
import { loadBundle, type Main } from './cached-bundle';
import { startSpareWorker } from './engine/spawn';
import { MUTATOR_FILE } from './simulation/program-files';
import { allowWideInlining } from './simulation/workload/inlining';

const name = path.basename(__filename, '.js');
const [command, ...words] = name === 'cli' ? process.argv.slice(2) : [];
const isRun = command === 'run';
if (isRun) allowWideInlining();
// These have a small bundle of their own, and need one worker, which takes longer to load than that does.
const isOneJob = isRun || command === 'analyze';
if (isOneJob) startSpareWorker(isRun && !words.some((word) => MUTATOR_FILE.test(word)) ? 'workload-worker' : 'worker');

const { exports, saveCache } = loadBundle(isOneJob ? 'cli-run' : name);
(exports as { main: Main }).main(saveCache);
