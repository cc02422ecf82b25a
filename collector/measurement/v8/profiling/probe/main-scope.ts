/**
 * Once a script has run, its variables are garbage, and a closing snapshot would not show what they held. So the main
 * script gets a last statement that keeps them. It is added as the file is read, because a wrapper round the loader
 * would show in stack traces.
 */
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { isOwnScript } from '../../../../files/node-launch';

const SCOPE_KEY = 'gclens.scope';
/** A declaration cannot complete a statement that was left open, and a function that may `eval` captures every variable. */
const KEEPER = `\n// @ts-ignore\nconst {} = (globalThis[globalThis.Symbol.for('${SCOPE_KEY}')] = () => eval(''));\n`;
/** By then the script has been loaded. */
const GIVE_UP_MS = 10_000;

function withKeeper(read: unknown): unknown {
  if (read instanceof Promise) return read.then(withKeeper);
  return Buffer.isBuffer(read) ? Buffer.concat([read, Buffer.from(KEEPER)]) : `${read}${KEEPER}`;
}

export function keepMainScope(ownScript: string): void {
  // A loader's thread has no script of its own, and reads its parent's.
  const script = ownScript || String(getEnvironmentData(SCOPE_KEY));
  setEnvironmentData(SCOPE_KEY, script);
  if (!isOwnScript(script) || !/\.[cm]?[jt]sx?$/.test(script)) return;
  const names = [script, pathToFileURL(script).href];
  let isLoading = true;
  const intercept = <Key extends string>(owner: Record<Key, (...args: never[]) => unknown>, key: Key): (() => void) => {
    const original = owner[key];
    const reader = new Proxy(original, {
      apply(read, self, args: unknown[]) {
        const result = Reflect.apply(read, self, args) as unknown;
        if (!isLoading || !names.includes(String(args[0]))) return result;
        // A loader may read it by its URL first, and then hand it over to CommonJS.
        if (args[0] === script) restore();
        // The program may read its own file.
        return new Error().stack?.includes(script) ? result : withKeeper(result);
      },
    });
    owner[key] = reader;
    return () => void (owner[key] === reader && (owner[key] = original));
  };
  const restorers = [intercept(fs, 'readFileSync'), intercept(fs.promises, 'readFile')];
  const restore = (): void => {
    isLoading = false;
    for (const each of restorers) each();
  };
  const keep = (value: unknown): void => {
    Object.defineProperty(globalThis, Symbol.for(SCOPE_KEY), { value, writable: true });
    restore();
  };
  Object.defineProperty(globalThis, Symbol.for(SCOPE_KEY), { set: keep, configurable: true });
  setTimeout(restore, GIVE_UP_MS).unref();
}
