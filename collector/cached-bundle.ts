/**
 * Loads a large bundle. Compiling one takes longer than a short run, so V8's compiled code is kept in the package's
 * `.cache` folder, where that can be written. Invariant: a cache is used only for the very file that it was made from.
 */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import v8 from 'node:v8';
import vm from 'node:vm';
import { threadId } from 'node:worker_threads';
import { packageFile } from './package-file';

/** What a launched bundle exports. It calls `saveCache` once it has done a job, so that the cache has that job's code. */
export type Main = (saveCache: () => void) => void;

export interface LoadedBundle {
  readonly exports: unknown;
  /** Saves what has been compiled by now, unless the bundle came from a cache or V8's flags have changed since. */
  readonly saveCache: () => void;
}

function readCache(file: string, stamp: Buffer): Buffer | undefined {
  try {
    const stored = fs.readFileSync(file);
    return stamp.equals(stored.subarray(0, stamp.length)) ? stored.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

/** By a rename, since other threads and processes may be reading it. */
function writeCache(file: string, stamp: Buffer, script: vm.Script): void {
  const partial = `${file}.${process.pid}-${threadId}`;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.accessSync(path.dirname(file), fs.constants.W_OK);
    fs.writeFileSync(partial, Buffer.concat([stamp, script.createCachedData()]));
    fs.renameSync(partial, file);
  } catch {
    // The next start compiles the bundle again.
    fs.rm(partial, () => undefined);
  }
}

/** Runs `dist/NAME.bundle.js`. */
export function loadBundle(name: string): LoadedBundle {
  const bundle = packageFile(`dist/${name}.bundle.js`);
  // The tag stands for V8's version, its flags and the processor's features.
  const tag = v8.cachedDataVersionTag();
  const cacheFile = packageFile(`.cache/${name}-${tag}`);
  const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
  const stamp = Buffer.from(`${size} ${mtimeMs} ${ctimeMs}\n`);
  // The build has escaped all that is not ASCII.
  const source = fs.readFileSync(bundle, 'latin1');
  const cachedData = readCache(cacheFile, stamp);
  const script = new vm.Script(`(function (module, exports, require, __filename, __dirname) {${source}\n})`, {
    filename: bundle,
    cachedData,
  });
  const loaded = { exports: {} };
  const run = script.runInThisContext() as (...scope: unknown[]) => void;
  run(loaded, loaded.exports, createRequire(bundle), bundle, path.dirname(bundle));
  let isSaved = cachedData !== undefined && !script.cachedDataRejected;
  return {
    exports: loaded.exports,
    saveCache() {
      if (!isSaved && v8.cachedDataVersionTag() === tag) writeCache(cacheFile, stamp, script);
      isSaved = true;
    },
  };
}
