/** What F5 runs first: installs what is missing, and builds with source maps. */
import { ensureDependencies } from './dependencies.mjs';
import { report, run } from './shell.mjs';

await ensureDependencies()
  .then(() => run('npm', ['run', 'build', '--', '--source-maps']))
  .catch(report);
