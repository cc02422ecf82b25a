/** What `gclens record` preloads. Only the main thread of the first process finds the settings, and is recorded. */
import Module, { type LoadFnOutput, type LoadHookContext, type ResolveHookContext } from 'node:module';
import { pathToFileURL } from 'node:url';
import { packageFile } from '../../package-file';
import { compilerBundle } from './loading/bundles';
import { hookCommonJs } from './loading/commonjs';
import type { Compiler, CompilerData } from './loading/compiler';
import { compileLoaded, loadTypeScript, respell } from './loading/es-modules';
import { PROBES, type Settings, SETTINGS_VARIABLE } from './protocol';
import { EventLog } from './runtime/event-log';
import { hideProbesFromToString } from './runtime/function-source';
import { sharedWords } from './runtime/log-buffer';
import { Mirror } from './runtime/mirror';
import { Probes } from './runtime/probes';

/** From Node 22.15. */
interface SynchronousHooks {
  registerHooks?(hooks: {
    resolve(specifier: string, context: ResolveHookContext, next: (specifier: string) => unknown): unknown;
    load(url: string, context: LoadHookContext, next: (url: string) => LoadFnOutput): LoadFnOutput;
  }): void;
}

function hookImports(compiler: Compiler, data: CompilerData): void {
  const { registerHooks } = Module as SynchronousHooks;
  if (!registerHooks) return Module.register(pathToFileURL(packageFile('dist/recorder-hooks.js')), { data });
  registerHooks({
    resolve: (specifier, { parentURL }, next) => next(respell(specifier, parentURL)),
    load: (url, context, next) => compileLoaded(compiler, url, loadTypeScript(url, context) ?? next(url)),
  });
}

function start(settings: Settings): void {
  // The program's children inherit both of these.
  Reflect.deleteProperty(process.env, SETTINGS_VARIABLE);
  process.execArgv = process.execArgv.filter((flag) => flag !== `--require=${packageFile('dist/recorder.js')}`);

  // Programs that reload their modules go through this list.
  Reflect.deleteProperty(require.cache, __filename);

  const log = new EventLog(settings.logFile);
  const mirror = new Mirror(log);
  mirror.addPrebuilt(globalThis);
  mirror.addPrebuilt(process);
  Object.defineProperty(globalThis, PROBES, { value: new Probes(log, mirror) });
  hideProbesFromToString();

  const data = { settings, counters: sharedWords(2) };
  const compiler = new (compilerBundle().Compiler)(data);
  hookImports(compiler, data);
  hookCommonJs(compiler, (object) => mirror.addPrebuilt(object));
}

const settings = process.env[SETTINGS_VARIABLE];
if (settings !== undefined) start(JSON.parse(settings) as Settings);
