/** Makes what the npm package needs: the bundles, and the library's types. npm runs it to pack and to install from git. */
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import './build.mjs';
import { root } from './shell.mjs';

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

// The file that is copied beside workloads declares a module by name. A package's entry must be that module itself.
const ambient = fs.readFileSync(path.join(root, 'samples/workloads/gclens.d.ts'), 'utf8');
const body = ambient.slice(ambient.indexOf('{', ambient.indexOf('declare module')) + 1, ambient.lastIndexOf('}'));
fs.writeFileSync(path.join(types, 'workload.d.ts'), body.replace(/^ {2}/gm, '').trimStart());
