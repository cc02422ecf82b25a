/** How Node programs are launched, for the recorder and the profiler alike. */
import path from 'node:path';

const NODE = /^(?:node(?:js)?[\d.-]*|tsx|ts-node|vitest)$/i;
const DEPENDENCY = /[\\/](?:node_modules[\\/]|\.pnp\.)/;
const PACKAGE_MANAGER = /(?:^|[\\/])(?:npm|npx|pnpm|pnpx|yarn|yarnpkg|corepack)(?:-cli|-[\d.]+)?(?:\.[cm]?js)?$/;

/** Given a program's name, or the path of the script that Node runs. */
export const isPackageManager = (program: string): boolean => PACKAGE_MANAGER.test(program);

/** Given a program's name: whether it is Node, or a tool that is known to start it. */
export const launchesNode = (program: string): boolean => NODE.test(program) || isPackageManager(program);

/** Whether a script's path or URL is that of the user's own code: a file, and not a dependency's. */
export const isOwnScript = (url: string): boolean =>
  /^(?:file:|[\\/]|[a-z]:[\\/])/i.test(url) && !DEPENDENCY.test(url) && !isPackageManager(url);

/** The path of the script that this thread was started with. Empty for `node -e`, whose first argument is none. */
export function mainScript(): string {
  try {
    return path.isAbsolute(process.argv[1]) ? require.resolve(process.argv[1]) : '';
  } catch {
    return '';
  }
}

/** For `NODE_OPTIONS`: has every Node process load this file before its script. */
export const preloadOption = (file: string): string => `--require "${file.replace(/["\\]/g, '\\$&')}"`;
