/** Reads JSON that people write, comments and trailing commas included, and remembers the line of every value. */
import { type Expression, parseExpressionAt, type SpreadElement, tokenizer, tokTypes } from 'acorn';
import { openInput, UNHEARD } from '../../files/input/open';
import { InputError } from '../../run/errors';
import { formatBytes, MB } from '../../run/units';

const MAX_BYTES = MB;
const MAX_DEPTH = 32;
const UNDECODED = '\ufffd';
const SYNTAX = { ecmaVersion: 2020, locations: true } as const;

type JsonPath = readonly unknown[];

export interface LocatedJson {
  readonly value: unknown;
  /** An error at the line of the value, or else of the nearest one around it. */
  errorAt(path: JsonPath, message: string): InputError;
}

async function readText(file: string): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of (await openInput(file, UNHEARD)).lines()) {
    length += chunk.length;
    if (length > MAX_BYTES) throw new InputError(`An experiment may be at most ${formatBytes(MAX_BYTES)}.`, { file });
    chunks.push(Buffer.from(chunk));
  }
  const text = Buffer.concat(chunks).toString();
  const line = text.split('\n').findIndex((each) => each.includes(UNDECODED)) + 1;
  if (line > 0) throw new InputError('This line is not UTF-8. Save the file as UTF-8.', { file, line });
  return text;
}

/** JSON is a JavaScript expression, and that parser gives positions. Nothing is evaluated. */
function parseTree(text: string, fail: (line: number | undefined, message: string) => never): Expression {
  try {
    let depth = 0;
    const tokens = [...tokenizer(text, SYNTAX)];
    for (const { type, loc } of tokens) {
      if (type === tokTypes.braceL || type === tokTypes.bracketL) depth++;
      if (type === tokTypes.braceR || type === tokTypes.bracketR) depth--;
      if (depth > MAX_DEPTH) fail(loc?.start.line, `Values may be nested at most ${MAX_DEPTH} deep.`);
    }
    const tree = parseExpressionAt(text, 0, SYNTAX);
    const extra = tokens.find(({ start }) => start >= tree.end);
    return extra ? fail(extra.loc?.start.line, 'This is not valid JSON: there is more after its end.') : tree;
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message, loc } = error as Error & { loc?: { line: number } };
    // The parser's own words are about JavaScript.
    const cause = /^Unterminated string/.test(message) ? 'a closing quote' : 'a comma, a bracket or a quote';
    return fail(loc?.line, `This is not valid JSON: look for ${cause} that is missing or out of place.`);
  }
}

export async function readJson(file: string): Promise<LocatedJson> {
  const text = await readText(file);
  const lines = new Map<string, number | undefined>();
  const fail = (line: number | undefined, message: string): never => {
    throw new InputError(message, { file, line });
  };

  function valueOf(node: Expression | SpreadElement, path: JsonPath): unknown {
    const line = node.loc?.start.line;
    lines.set(JSON.stringify(path), line);
    if (node.type === 'ArrayExpression') {
      return node.elements.map((item, index) =>
        item ? valueOf(item, [...path, index]) : fail(line, 'This list has two commas in a row.'),
      );
    }
    if (node.type !== 'ObjectExpression') {
      try {
        return JSON.parse(text.slice(node.start, node.end));
      } catch {
        return fail(line, 'This is not a JSON value. Text goes in double quotes, and commas go between values.');
      }
    }
    const members = new Map<unknown, unknown>();
    for (const member of node.properties) {
      if (member.type !== 'Property' || text[member.start] !== '"') {
        return fail(member.loc?.start.line, 'A name in JSON goes in double quotes.');
      }
      const name = valueOf(member.key, [...path, null]);
      if (members.has(name)) fail(member.loc?.start.line, `"${name}" is given twice.`);
      members.set(name, valueOf(member.value, [...path, name]));
    }
    return Object.fromEntries(members);
  }

  const lineOf = (path: JsonPath): number | undefined =>
    lines.get(JSON.stringify(path)) ?? (path.length > 0 ? lineOf(path.slice(0, -1)) : undefined);
  return {
    value: valueOf(parseTree(text, fail), []),
    errorAt: (path, message) => new InputError(message, { file, line: lineOf(path) }),
  };
}
