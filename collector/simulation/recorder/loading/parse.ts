/** Parses a module as the instrumenter needs it. */
import { parse, type Program } from 'acorn';

export type Format = 'commonjs' | 'module';

/** Without a format it does as Node does: CommonJS, unless only an ES module has such syntax. */
export function parseModule(source: string, format: Format | undefined): Program {
  const options = { ecmaVersion: 'latest', locations: true, preserveParens: true } as const;
  try {
    return parse(source, { ...options, sourceType: format ?? 'commonjs' });
  } catch (error) {
    if (format) throw error;
    return parse(source, { ...options, sourceType: 'module' });
  }
}

/** The cause and line of an error from acorn or sucrase. */
export function faultOf(error: unknown): { cause: string; line: number | undefined } {
  const { message, loc } = error as Error & { loc?: { line: number } };
  return { cause: message.replace(/ \(\d+:\d+\)$/, ''), line: loc?.line };
}
