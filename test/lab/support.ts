import { createRequire } from 'node:module';
import { vi } from 'vitest';
import * as client from '../../collector/engine/client';
import type * as library from '../../collector/index.entry';
import type { Supervisor } from '../../collector/lab/pool';
import { packageFile } from '../../collector/package-file';

/** Allocates `count` objects of 56 bytes, header included, on line 9, and keeps the last `slots`. */
export const RING = packageFile('test/fixtures/lab/ring.workload.js');

/** From the bundle, which runs several times as fast as the sources do under the test runner. */
export const { execute }: typeof library = createRequire(__filename)(packageFile('dist/index.js'));

export const TRUSTING: Supervisor = { authorize: (request) => ({ ...request, trusted: true }) };

/** Makes the pool's runs on this thread, where the collectors are compiled once. The command line's tests use workers. */
export function runInProcess() {
  vi.spyOn(client, 'startRun').mockImplementation((request) => ({ result: execute(request), cancel() {} }));
}
