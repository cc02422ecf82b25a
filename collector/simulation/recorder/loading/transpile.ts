/**
 * Turns TypeScript into JavaScript. Removing the types keeps each line where it was. What takes more than that goes to
 * the project's own compiler. Invariant: no code is dropped; a file that neither can handle is refused at its line.
 */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { tokenizer, tokTypes } from 'acorn';
import { transform } from 'sucrase';
import type TypeScript from 'typescript';
import { faultOf, type Format, parseModule } from './parse';

/** The head of a namespace, or words that look like one. */
const NAMESPACE =
  /(?<![.$]|\bdeclare\s+)\b(?:export\s+)?(?:namespace|module)[ \t][\p{ID_Continue}$. \t]+(?:\/\/.*|\/\*.*?\*\/)?\s*\{/gu;

function withoutTypes(source: string, isCommonJs: boolean): string {
  return transform(source, {
    transforms: isCommonJs ? ['typescript', 'imports'] : ['typescript'],
    disableESTransforms: true,
    preserveDynamicImport: true,
  }).code;
}

/** By line, how many tokens do something. */
function codeByLine(code: string): number[] {
  const counts: number[] = [];
  for (const { type, loc } of tokenizer(code, { ecmaVersion: 'latest', locations: true })) {
    const line = loc?.start.line ?? 0;
    if (![tokTypes.braceL, tokTypes.braceR, tokTypes.semi].includes(type)) counts[line] = (counts[line] ?? 0) + 1;
  }
  return counts;
}

/** Sucrase takes every namespace for a type. As a plain block, one that holds values leaves code behind. */
function firstDroppedLine(source: string): number | undefined {
  const asBlocks = source.replace(NAMESPACE, (head) => `${head.replace(/[^\r\n]/g, '')}{`);
  if (asBlocks === source) return undefined;
  const [kept, all] = [source, asBlocks].map((text) => codeByLine(withoutTypes(text, false)));
  const line = all.findIndex((count, at) => count > (kept[at] ?? 0));
  return line < 0 ? undefined : line;
}

function projectCompiler(file: string): typeof TypeScript | undefined {
  try {
    const compiler = createRequire(file)('typescript') as Partial<typeof TypeScript>;
    return compiler.transpileModule && (compiler as typeof TypeScript);
  } catch {
    return undefined;
  }
}

function refusal(file: string, line: number | undefined, cause: string): SyntaxError {
  const error = new SyntaxError(`${file}${line ? `:${line}` : ''}: ${cause}`);
  error.stack = String(error);
  return error;
}

/** Of the project's options, only those that change what a class does are taken. */
function compileWith(compiler: typeof TypeScript, source: string, file: string): string {
  const { sys, ModuleKind, ScriptTarget } = compiler;
  const configFile = compiler.findConfigFile(path.dirname(file), sys.fileExists);
  const host = { ...sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => undefined };
  const project = configFile ? compiler.getParsedCommandLineOfConfigFile(configFile, {}, host)?.options : undefined;
  const { experimentalDecorators, emitDecoratorMetadata, target = ScriptTarget.ES2022 } = project ?? {};
  const { outputText, diagnostics = [] } = compiler.transpileModule(source, {
    fileName: file,
    reportDiagnostics: true,
    compilerOptions: {
      experimentalDecorators,
      emitDecoratorMetadata,
      useDefineForClassFields: project?.useDefineForClassFields ?? target >= ScriptTarget.ES2022,
      target: ScriptTarget.ES2022,
      module: file.endsWith('.cts') ? ModuleKind.CommonJS : ModuleKind.Preserve,
      esModuleInterop: true,
      inlineSourceMap: true,
    },
  });
  const fault = diagnostics.find((diagnostic) => diagnostic.file);
  if (!fault?.file) return outputText;
  const { line } = fault.file.getLineAndCharacterOfPosition(fault.start ?? 0);
  throw refusal(file, line + 1, compiler.flattenDiagnosticMessageText(fault.messageText, ' '));
}

function isInModulePackage(folder: string): boolean {
  const manifest = path.join(folder, 'package.json');
  if (!fs.existsSync(manifest)) return folder !== path.dirname(folder) && isInModulePackage(path.dirname(folder));
  // Trimming takes off a byte-order mark.
  return (JSON.parse(fs.readFileSync(manifest, 'utf8').trim()) as { type?: unknown }).type === 'module';
}

function statedFormat(file: string): Format | undefined {
  if (file.endsWith('.cts')) return 'commonjs';
  return file.endsWith('.mts') || isInModulePackage(path.dirname(file)) ? 'module' : undefined;
}

/** A `.ts` file is an ES module if its package says so, or if it has the syntax of one. */
export function toJavaScript(source: string, file: string): { code: string; format: Format } {
  const stated = statedFormat(file);
  const withFormat = (code: string): { code: string; format: Format } => ({
    code,
    format: parseModule(code, stated).sourceType === 'module' ? 'module' : 'commonjs',
  });
  let fault: ReturnType<typeof faultOf>;
  try {
    const stripped = withFormat(withoutTypes(source, stated === 'commonjs'));
    const line = firstDroppedLine(source);
    if (line === undefined) return stripped;
    fault = { cause: 'This code is in a namespace', line };
  } catch (error) {
    fault = faultOf(error);
  }
  const compiler = projectCompiler(file);
  if (compiler) return withFormat(compileWith(compiler, source, file));
  const advice = 'To record namespaces or decorators, install the typescript package, or compile the program first.';
  throw refusal(file, fault.line, `${fault.cause}. ${advice}`);
}
