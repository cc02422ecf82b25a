/** Bundles every `NAME.entry.ts` or `.tsx` into `dist/NAME.js`: for the browser under `webview/`, else for Node. */
import { build } from 'esbuild';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { thirdPartyNotices } from './notices.mjs';
import { root } from './shell.mjs';

const ENTRY = /([^/\\]+)\.entry\.tsx?$/;
/** The launcher takes the names of these. */
const LAUNCHED = ['cli', 'worker', 'workload-worker'];
/** These go to `NAME.bundle.js`, and are loaded with a cache of their compiled code. */
const CACHED = [...LAUNCHED, 'cli-run', 'compiler'];
/** Site 0 stands for code with no known position. */
const FIRST_SITE = 1;

/**
 * @param {string[]} folders
 * @returns {{ in: string, out: string }[]}
 */
function entriesUnder(folders) {
  return folders.flatMap((folder) =>
    fs.readdirSync(path.join(root, folder), { recursive: true, encoding: 'utf8' }).flatMap((file) => {
      const name = ENTRY.exec(file)?.[1];
      const names = name === 'launcher' ? LAUNCHED : name ? [CACHED.includes(name) ? `${name}.bundle` : name] : [];
      return names.map((out) => ({ in: path.join(root, folder, file), out }));
    }),
  );
}

/**
 * One import of each for a whole bundle. Else every module that imports one copies all of its properties at start-up.
 * @type {import('esbuild').Plugin}
 */
const sharedBuiltins = {
  name: 'shared-builtins',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(fs|path)$/, namespace: 'file' }, ({ path, kind }) =>
      kind === 'import-statement' ? { path, namespace: 'shared' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'shared' }, ({ path }) => ({
      contents: `export default require('${path}');`,
    }));
  },
};

/** @type {import('esbuild').BuildOptions} */
const common = {
  absWorkingDir: root,
  outdir: 'dist',
  bundle: true,
  logLevel: 'warning',
  metafile: true,
  sourcemap: process.argv.includes('--source-maps'),
};

const results = await Promise.all([
  build({
    ...common,
    entryPoints: entriesUnder(['collector', 'extension']),
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
    plugins: [sharedBuiltins],
    // The main file of the first hides its requires from bundlers, and that of the second is slow to load.
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js', sucrase: 'sucrase/dist/esm/index.js' },
    // Folds the layout's constants into the hot paths, which keeps those within V8's inlining budget.
    minifySyntax: true,
  }),
  build({
    ...common,
    entryPoints: entriesUnder(['webview']),
    target: 'chrome120',
    minify: true,
    loader: { '.ttf': 'file' },
  }),
]);

// One character beyond ASCII, in a dependency's comment, would have V8 decode the whole source and keep it at twice the size.
for (const name of CACHED) {
  const file = path.join(root, 'dist', `${name}.bundle.js`);
  const escaped = (/** @type {string} */ char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}

const { instrument } = createRequire(import.meta.url)(path.join(root, 'dist/compiler.bundle.js'));
const workloads = path.join(root, 'samples/workloads');
const precompiled = fs
  .readdirSync(workloads)
  .filter((name) => name.endsWith('.workload.ts'))
  .map((name) => fs.readFileSync(path.join(workloads, name), 'utf8'))
  .map((source) => ({ source, firstSite: FIRST_SITE, ...instrument(source, FIRST_SITE) }));
fs.writeFileSync(path.join(root, 'dist/workloads.json'), JSON.stringify(precompiled));

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
fs.writeFileSync(path.join(root, 'dist/THIRD-PARTY-NOTICES.txt'), thirdPartyNotices(inputs));
