/** Makes what the npm package needs: the bundles, and the library's types. npm runs it to pack and to install from git. */
import fs from 'node:fs';
import path from 'node:path';
import { ensureDependencies } from './dependencies.mjs';
import { root } from './shell.mjs';

// `npm pack` installs nothing, so in a bare clone the tools are not there yet.
await ensureDependencies();
const { default: ts } = await import('typescript');
await import('./build.mjs');

const types = path.join(root, 'dist/types');
fs.rmSync(types, { recursive: true, force: true });

const { config } = ts.readConfigFile(path.join(root, 'tsconfig.json'), ts.sys.readFile);
const program = ts.createProgram([path.join(root, 'collector/index.entry.ts')], {
  ...ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options,
  configFilePath: path.join(root, 'tsconfig.json'),
  noEmit: false,
  incremental: false,
  // `npm run types` does the checking.
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: path.join(root, 'collector'),
  outDir: types,
});
const { diagnostics } = program.emit();
if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));

// A file that is copied beside users' code declares a module by name. A package's entry must be that module itself.
const AMBIENT = { workload: 'workloads/gclens.d.ts', collector: 'collectors/gclens-collector.d.ts' };
for (const [name, file] of Object.entries(AMBIENT)) {
  const ambient = fs.readFileSync(path.join(root, 'samples', file), 'utf8');
  const body = ambient.slice(ambient.indexOf('{', ambient.indexOf('declare module')) + 1, ambient.lastIndexOf('}'));
  const declarations = body.replace(/^ {2}/gm, '').replace(/^const /gm, 'declare const ');
  fs.writeFileSync(path.join(types, `${name}.d.ts`), declarations.trimStart());
}
