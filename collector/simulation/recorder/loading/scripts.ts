/** Hooks `vm.runInThisContext`, through which a test runner such as vitest loads the files that it has compiled. */
import path from 'node:path';
import vm from 'node:vm';
import type { Compiler } from './compiler';

export function hookScripts(compiler: Compiler): void {
  const { runInThisContext } = vm;
  vm.runInThisContext = (code, options) => {
    const file = (typeof options === 'string' ? options : options?.filename) ?? '';
    return runInThisContext(
      path.isAbsolute(file) ? compiler.compile(code, file, 'commonjs') : code,
      options,
    ) as unknown;
  };
}
