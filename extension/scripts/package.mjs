/** Builds the bundles and packs them as `gclens.vsix`. `.vscodeignore` says what goes in. */
import { createVSIX } from '@vscode/vsce';
import path from 'node:path';
import { root } from './shell.mjs';
import './build.mjs';

await createVSIX({
  cwd: root,
  packagePath: path.join(root, 'gclens.vsix'),
  dependencies: false,
  allowMissingRepository: true,
  rewriteRelativeLinks: false,
});
