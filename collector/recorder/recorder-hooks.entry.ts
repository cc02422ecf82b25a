/** The hooks for `import` where Node lacks `module.registerHooks`. They run on a thread of their own. */
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { Compiler, type CompilerData } from './loading/compiler';
import { compileLoaded, loadTypeScript, respell } from './loading/es-modules';

let compiler: Compiler;

export const initialize: InitializeHook<CompilerData> = (data) => {
  compiler = new Compiler(data);
};

export const resolve: ResolveHook = (specifier, context, next) => next(respell(specifier, context.parentURL), context);

export const load: LoadHook = async (url, context, next) =>
  compileLoaded(compiler, url, loadTypeScript(url) ?? (await next(url, context)));
