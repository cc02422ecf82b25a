#!/usr/bin/env node
/**
 * Stands in for a large bundle, under its name: `dist/cli.js` runs `dist/cli.bundle.js`. Compiling one takes longer than
 * a short run, so V8's compiled code is kept in the package's `.cache` folder, where that can be written.
 * Invariant: a cache is used only for the very file that it was made from.
 */
import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';
import { isMainThread, threadId } from 'node:worker_threads';
import { startSpareWorker } from './engine/spawn';
import { packageFile } from './package-file';
import { allowWideInlining } from './simulation/workload/inlining';

const command = isMainThread ? process.argv[2] : undefined;
if (command === 'run') allowWideInlining();
// These need one worker, which takes longer to load than the command line does.
if (command === 'run' || command === 'analyze') startSpareWorker();

const bundle = __filename.replace(/js$/, 'bundle.js');
const cacheFile = packageFile(`.cache/${path.basename(bundle)}-${process.versions.v8}-${process.arch}`);
const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
const stamp = Buffer.from(`${size} ${mtimeMs} ${ctimeMs}\n`);

function readCache(): Buffer | undefined {
  try {
    const stored = fs.readFileSync(cacheFile);
    return stamp.equals(stored.subarray(0, stamp.length)) ? stored.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

/** By a rename, since other threads and processes may be reading it. */
function writeCache(script: vm.Script): void {
  const partial = `${cacheFile}.${process.pid}-${threadId}`;
  try {
    fs.mkdirSync(path.dirname(cacheFile), { recursive: true });
    fs.accessSync(path.dirname(cacheFile), fs.constants.W_OK);
    fs.writeFileSync(partial, Buffer.concat([stamp, script.createCachedData()]));
    fs.renameSync(partial, cacheFile);
  } catch {
    // The next start compiles the bundle again.
    fs.rm(partial, () => undefined);
  }
}

// The build has escaped all that is not ASCII.
const source = fs.readFileSync(bundle, 'latin1').replace(/^#!/, '//');
const cachedData = readCache();
const script = new vm.Script(`(function (module, exports, require, __filename, __dirname) {${source}\n})`, {
  filename: bundle,
  cachedData,
});
const load = script.runInThisContext() as (...scope: unknown[]) => void;
load(module, exports, require, bundle, __dirname);
// By now the modules have run, so their code is in it too.
if (!cachedData || script.cachedDataRejected) writeCache(script);
