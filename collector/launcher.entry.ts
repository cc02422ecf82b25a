#!/usr/bin/env node
/** Stands in for a large bundle, under its name: `dist/cli.js` runs `dist/cli.bundle.js`. */
import path from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { loadBundle } from './cached-bundle';
import { startSpareWorker } from './engine/spawn';
import { allowWideInlining } from './simulation/workload/inlining';

const command = isMainThread ? process.argv[2] : undefined;
if (command === 'run') allowWideInlining();
// These need one worker, which takes longer to load than the command line does.
if (command === 'run' || command === 'analyze') startSpareWorker();

// By now the modules have run, so their code is in the cache too.
loadBundle(path.basename(__filename, '.js')).saveCache();
