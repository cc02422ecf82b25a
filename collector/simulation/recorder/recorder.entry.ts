/** What `gclens record` preloads. Only main threads are recorded, and not those that merely start the program. */
import fs from 'node:fs';
import Module, { type LoadFnOutput, type LoadHookContext, type ResolveHookContext } from 'node:module';
import { pathToFileURL } from 'node:url';
import { isMainThread } from 'node:worker_threads';
import { isOwnScript, isPackageManager, mainScript } from '../../files/node-launch';
import { packageFile } from '../../package-file';
import { compilerBundle } from './loading/bundles';
import { hookCommonJs } from './loading/commonjs';
import type { Compiler, CompilerData } from './loading/compiler';
import { compileLoaded, loadTypeScript, respell } from './loading/es-modules';
import { hookScripts } from './loading/scripts';
import { filesAt, PROBES, type ProcessFiles, type Settings, SETTINGS_VARIABLE } from './protocol';
import { meterAllocation } from './runtime/allocation-meter';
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

function claimFiles(scratch: string): ProcessFiles {
  for (let place = 0; ; place++) {
    const files = filesAt(scratch, place);
    try {
      fs.writeFileSync(files.logFile, '', { flag: 'wx' });
      return files;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

function start(settings: Settings): void {
  const script = mainScript();
  const startsOthers = process.execArgv.some((flag) => flag === '--test' || flag === '--watch');
  if (startsOthers || isPackageManager(script) || !fs.existsSync(settings.scratch)) return;
  const isTool = script !== '' && !isOwnScript(script);
  if (!isTool) {
    // The program's children inherit both of these.
    Reflect.deleteProperty(process.env, SETTINGS_VARIABLE);
    if (settings.nodeOptions === undefined) delete process.env.NODE_OPTIONS;
    else process.env.NODE_OPTIONS = settings.nodeOptions;
  }

  // Programs that reload their modules go through this list.
  Reflect.deleteProperty(require.cache, __filename);

  const { logFile, catalogueFile } = claimFiles(settings.scratch);
  const log = new EventLog(logFile);
  const mirror = new Mirror(log);
  mirror.addPrebuilt(globalThis);
  mirror.addPrebuilt(process);
  Object.defineProperty(globalThis, PROBES, { value: new Probes(log, mirror) });
  hideProbesFromToString();

  const data = { settings, catalogueFile, counters: sharedWords(2) };
  const compiler = new (compilerBundle().Compiler)(data);
  hookImports(compiler, data);
  hookCommonJs(compiler, (object) => mirror.addPrebuilt(object));
  if (isTool) hookScripts(compiler);
  const allocatedBytes = meterAllocation();
  process.on('exit', () => compiler.remark({ v8Bytes: allocatedBytes() }));
}

const settings = process.env[SETTINGS_VARIABLE];
if (settings !== undefined && isMainThread) start(JSON.parse(settings) as Settings);
