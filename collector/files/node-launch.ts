/** How Node programs are launched, for the recorder and the profiler alike. */

const PACKAGE_MANAGER = /(?:^|[\\/])(?:npm|npx|pnpm|pnpx|yarn|yarnpkg|corepack)(?:-cli|-[\d.]+)?(?:\.[cm]?js)?$/;

/** Given a program's name, or the path of the script that Node runs. */
export const isPackageManager = (program: string): boolean => PACKAGE_MANAGER.test(program);

/** Whether a script's path or URL is that of the user's own code: a file, and not a dependency's. */
export const isOwnScript = (url: string): boolean =>
  /^(?:file:|[\\/]|[a-z]:[\\/])/i.test(url) && !/[\\/]node_modules[\\/]/.test(url) && !isPackageManager(url);

/** The environment in which every Node process loads this file first. */
export function preloading(file: string, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const option = `--require "${file.replace(/["\\]/g, '\\$&')}"`;
  return { ...env, NODE_OPTIONS: env.NODE_OPTIONS ? `${option} ${env.NODE_OPTIONS}` : option };
}
