/** Reads JSON that people write, comments and trailing commas included, and remembers the line of every value. */
import {
  findNodeAtLocation,
  getNodeValue,
  type JSONPath,
  type JSONVisitor,
  type Node,
  type ParseErrorCode,
  parseTree,
  printParseErrorCode,
  visit,
} from 'jsonc-parser';
import { openInput, UNHEARD } from '../../files/input/open';
import { InputError } from '../../run/errors';
import { formatBytes, MB } from '../../run/units';

const MAX_BYTES = MB;
const MAX_DEPTH = 32;
const UNDECODED = '\ufffd';
const SYNTAX = { allowTrailingComma: true };

export interface LocatedJson {
  readonly value: unknown;
  /** An error at the line of the value, or else of the nearest one around it. */
  errorAt(path: Readonly<JSONPath>, message: string): InputError;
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

function explain(error: ParseErrorCode): string {
  const fault = printParseErrorCode(error);
  if (fault === 'EndOfFileExpected') return 'This is not valid JSON: there is more after its end.';
  if (/^(Invalid|PropertyName)/.test(fault)) {
    return 'This is not a JSON value. Names and text go in double quotes, and one comma goes between values.';
  }
  const cause = fault === 'UnexpectedEndOfString' ? 'a closing quote' : 'a comma, a bracket or a quote';
  return `This is not valid JSON: look for ${cause} that is missing or out of place.`;
}

export async function readJson(file: string): Promise<LocatedJson> {
  const text = await readText(file);
  const errorAtOffset = (offset: number, message: string): InputError =>
    new InputError(message, { file, line: text.slice(0, offset).split('\n').length });
  const fail = (offset: number, message: string): never => {
    throw errorAtOffset(offset, message);
  };

  /** The names so far of each object or list that is open. */
  const open: Set<string>[] = [];
  const enter = (offset: number): void => {
    if (open.push(new Set()) > MAX_DEPTH) fail(offset, `Values may be nested at most ${MAX_DEPTH} deep.`);
  };
  const leave = (): void => void open.pop();
  const visitor: JSONVisitor = {
    ...{ onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave },
    onObjectProperty: (name, offset) => {
      if (open.at(-1)?.has(name)) fail(offset, `"${name}" is given twice.`);
      open.at(-1)?.add(name);
    },
    onError: (error, offset) => fail(offset, explain(error)),
  };
  visit(text, visitor, SYNTAX);

  const tree = parseTree(text, [], SYNTAX) as Node;
  const offsetOf = (path: JSONPath): number => findNodeAtLocation(tree, path)?.offset ?? offsetOf(path.slice(0, -1));
  return { value: getNodeValue(tree), errorAt: (path, message) => errorAtOffset(offsetOf([...path]), message) };
}
