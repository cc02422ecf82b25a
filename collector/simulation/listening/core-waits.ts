/**
 * How long this thread has been ready to run while its core ran another. Where cores are few, V8's compiler threads take
 * milliseconds at a time, which would pass for the collector's. Only Linux tells.
 */
import fs from 'node:fs';

const NS_PER_MS = 1e6;
const line = Buffer.alloc(96);

function open(): number | undefined {
  try {
    return fs.openSync('/proc/thread-self/schedstat', 'r');
  } catch {
    return undefined;
  }
}

/** Each thread has its own copy of this module, and Node closes a worker's files when it ends. */
let file: { readonly descriptor: number | undefined } | undefined;

/** So far. It is the second number of the kernel's line, and stays 0 where there is none. */
export function coreWaitMs(): number {
  const { descriptor } = (file ??= { descriptor: open() });
  if (descriptor === undefined) return 0;
  const text = line.toString('latin1', 0, fs.readSync(descriptor, line, 0, line.length, 0));
  return Number.parseInt(text.slice(text.indexOf(' '))) / NS_PER_MS || 0;
}
