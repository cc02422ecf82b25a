/** The hooks for `import` where Node lacks `module.registerHooks`. They run on a thread of their own. */
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { compilerBundle } from './loading/bundles';
import type { Compiler, CompilerData } from './loading/compiler';
import { compileLoaded, loadTypeScript, respell } from './loading/es-modules';
import { PROBES } from './protocol';

// The program's own hooks are loaded through these, and then run on this thread, which is not recorded.
const passOn = (value: unknown): unknown => value;
Object.defineProperty(globalThis, PROBES, { value: new Proxy({}, { get: () => passOn }) });

let data: CompilerData;
let compiler: Compiler | undefined;

export const initialize: InitializeHook<CompilerData> = (given) => {
  data = given;
};

export const resolve: ResolveHook = (specifier, context, next) => next(respell(specifier, context.parentURL), context);

export const load: LoadHook = async (url, context, next) =>
  compileLoaded(
    (compiler ??= new (compilerBundle().Compiler)(data)),
    url,
    loadTypeScript(url, context) ?? (await next(url, context)),
  );
