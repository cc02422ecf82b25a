/** Hooks `require`. Other hooks, such as a transpiler's, end in `_compile`, so their output is instrumented too. */
import Module from 'node:module';
import type { Compiler } from './compiler';
import { readTypeScript, TYPESCRIPT_EXTENSIONS, typeScriptSpelling } from './typescript';

interface LoadingModule {
  readonly filename: string | null;
  readonly exports: unknown;
  _compile(source: string, file: string, format?: string): unknown;
}

/** Undocumented, but what every `require` hook stands on. */
const loader = Module as unknown as {
  prototype: LoadingModule;
  _extensions: Record<string, (module: LoadingModule, file: string) => void>;
  _resolveFilename(specifier: string, parent: LoadingModule | undefined, ...rest: unknown[]): string;
};

/** `keep` is told of the objects that Node holds for an instrumented module. */
export function hookCommonJs(compiler: Compiler, keep: (object: unknown) => void): void {
  const { _compile } = loader.prototype;
  loader.prototype._compile = function (source, file, format) {
    const code = compiler.compile(source, file, format === 'module' || format === 'commonjs' ? format : undefined);
    if (code !== source) {
      keep(this);
      keep(this.exports);
    }
    return _compile.call(this, code, file, format);
  };

  for (const extension of TYPESCRIPT_EXTENSIONS) {
    loader._extensions[extension] = (module, file) => {
      const { code, format } = readTypeScript(file);
      module._compile(code, file, format);
    };
  }

  const { _resolveFilename } = loader;
  loader._resolveFilename = function (specifier, parent, ...rest) {
    const spelling = typeScriptSpelling(specifier, parent?.filename ?? '');
    return _resolveFilename.call(this, spelling, parent, ...rest);
  };
}
