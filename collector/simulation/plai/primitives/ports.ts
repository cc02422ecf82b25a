/**
 * Ports, output and `error`. An input port holds a string and a position; an output port holds the strings written
 * to it, newest first. So a port is ordinary heap data, and closing it only marks it.
 */
import fs from 'node:fs';
import path from 'node:path';
import { NULL, type Ref } from '../../../gc/heap/layout';
import { formatBytes, MB } from '../../../run/units';
import { ProgramError } from '../data/errors';
import { formatReal } from '../data/numbers';
import { excerpt, show, type Style } from '../data/printer';
import { FIRST, REST, Tag } from '../data/values';
import { type Call, type Definition, type Definitions, hasTag } from './call';

const MAX_FILE_BYTES = 16 * MB;
const CONTENT_SLOT = 0;
const POSITION_WORD = 0;
const NEWLINE = 0x0a;
/** The payload of the output port that stands for the program's own output. */
const STANDARD_OUTPUT = 1;
/** The payload of any other port, once it is closed. */
const CLOSED = 2;

const STYLES: Readonly<Record<string, Style>> = { a: 'display', s: 'write', v: 'print', e: 'print' };
const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, x: 16 };

/** The format string at `index`, filled in with the arguments after it. */
function formatted(call: Call, index: number): string {
  let next = index + 1;
  const text = call.text(index).replace(/~(\s+|[^]|$)/g, (_, directive: string) => {
    const letter = directive.toLowerCase();
    if (letter === '~') return letter;
    if (letter === 'n' || letter === '%') return '\n';
    if (/^\s/.test(letter)) return /\n[^\n]*(\n[^]*)/.exec(letter)?.[1] ?? '';
    if (!/^[asvecbox]$/.test(letter)) call.fail(`ill-formed pattern string; ~${directive} is not a directive`);
    const at = next++;
    if (at >= call.count) return '';
    if (letter === 'c') return String.fromCodePoint(call.char(at));
    return letter in RADIXES
      ? formatReal(call.number(at), RADIXES[letter])
      : show(call.values, call.arg(at), STYLES[letter]);
  });
  if (next === call.count) return text;
  return call.fail(`format string requires ${next - index - 1} arguments, given ${call.count - index - 1}`);
}

function raise(call: Call): never {
  if (call.tag(0) === Tag.Symbol) {
    throw new ProgramError(call.count > 1 ? `${call.symbol(0)}: ${formatted(call, 1)}` : `error: ${call.symbol(0)}`);
  }
  throw new ProgramError([call.text(0), ...call.each((index) => excerpt(call.values, call.arg(index)), 1)].join(' '));
}

const inputPort = (call: Call): Ref => call.typed(0, Tag.InputPort, 'input-port?');
const outputPort = (call: Call, index: number): Ref => call.typed(index, Tag.OutputPort, 'output-port?');

const open = (call: Call, port: Ref): Ref =>
  call.values.payload(port) === CLOSED ? call.fail('the port is closed') : port;

/** Writes to the port at `portIndex`, or to the program's output if the call has no such argument. */
function output(call: Call, text: string, portIndex: number): Ref {
  const { heap, values } = call;
  if (portIndex >= call.count || values.payload(open(call, outputPort(call, portIndex))) === STANDARD_OUTPUT) {
    call.world.print(text);
  } else {
    const chunk = values.makeString(text);
    const chunks = values.popList(call.pushAll([chunk, heap.load(call.arg(portIndex), CONTENT_SLOT)]));
    heap.push(chunks);
    values.store(call.arg(portIndex), CONTENT_SLOT, chunks);
  }
  return call.void();
}

const writer = (textOf: (call: Call) => string): Definition => [1, 2, (call) => output(call, textOf(call), 1)];
const printer = (style: Style, end = ''): Definition => writer((call) => show(call.values, call.arg(0), style) + end);

function outputString(call: Call): Ref {
  const { heap, values } = call;
  let text = '';
  for (let pair = heap.load(outputPort(call, 0), CONTENT_SLOT); pair !== NULL; pair = heap.load(pair, REST)) {
    text = values.text(heap.load(pair, FIRST)) + text;
  }
  return values.makeString(text);
}

function openText(call: Call, text: string): Ref {
  const string = call.heap.push(call.values.makeString(text));
  const port = call.values.make(Tag.InputPort, 0, 1, 1);
  call.heap.push(port);
  call.values.store(port, CONTENT_SLOT, call.heap.getStack(string));
  return port;
}

function fileText(call: Call): string {
  const name = call.text(0);
  const file = path.resolve(call.world.folder, name);
  let cause: string;
  try {
    const stats = fs.statSync(file);
    if (stats.isFile() && stats.size <= MAX_FILE_BYTES) return fs.readFileSync(file, 'utf8');
    cause = stats.isFile() ? `it is larger than the limit of ${formatBytes(MAX_FILE_BYTES)}` : 'it is not a file';
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    cause = code === 'ENOENT' ? 'it does not exist' : message;
  }
  return call.fail(`cannot open "${name}": ${cause}`);
}

interface Unread {
  readonly string: Ref;
  readonly start: number;
  readonly end: number;
  advanceTo(position: number): void;
}

/** Gives the end-of-file object if nothing is left after `skip` characters. */
function reading(call: Call, read: (unread: Unread) => Ref, skip = 0): Ref {
  const { values } = call;
  const port = open(call, inputPort(call));
  const string = call.heap.load(port, CONTENT_SLOT);
  const [start, end] = [values.body(port, POSITION_WORD) + skip, values.payload(string)];
  if (start >= end) return values.make(Tag.Eof);
  return read({ string, start, end, advanceTo: (position) => values.setBody(port, POSITION_WORD, position) });
}

const readChar = (call: Call): Ref =>
  reading(call, ({ string, start, advanceTo }) => {
    advanceTo(start + 1);
    return call.values.make(Tag.Char, call.values.body(string, start));
  });

const peekChar = (call: Call): Ref =>
  reading(
    call,
    ({ string, start }) => call.values.make(Tag.Char, call.values.body(string, start)),
    call.count > 1 ? call.natural(1) : 0,
  );

const readLine = (call: Call): Ref =>
  reading(call, ({ string, start, end, advanceTo }) => {
    let stop = start;
    while (stop < end && call.values.body(string, stop) !== NEWLINE) stop++;
    advanceTo(Math.min(stop + 1, end));
    return call.values.makeString(call.values.text(string, start, stop));
  });

const closer = (port: (call: Call, index: number) => Ref): Definition => [
  1,
  1,
  (call) => {
    if (call.values.payload(port(call, 0)) !== STANDARD_OUTPUT) call.values.setPayload(call.arg(0), CLOSED);
    return call.void();
  },
];

export const PORTS: Definitions = {
  'open-input-string': [1, 1, (call) => openText(call, call.text(0))],
  'open-input-file': [1, 1, (call) => openText(call, fileText(call))],
  'read-char': [1, 1, readChar],
  'peek-char': [1, 2, peekChar],
  'read-line': [1, 1, readLine],
  'file-position': [1, 1, (call) => call.values.makeInteger(call.values.body(inputPort(call), POSITION_WORD))],
  'close-input-port': closer(inputPort),
  'close-output-port': closer(outputPort),
  'eof-object?': hasTag(Tag.Eof),
  'input-port?': hasTag(Tag.InputPort),
  'output-port?': hasTag(Tag.OutputPort),
  'open-output-string': [0, 0, (call) => call.values.make(Tag.OutputPort, 0, 1)],
  'current-output-port': [0, 0, (call) => call.values.make(Tag.OutputPort, STANDARD_OUTPUT, 1)],
  'get-output-string': [1, 1, outputString],
  display: printer('display'),
  displayln: printer('display', '\n'),
  write: printer('write'),
  writeln: printer('write', '\n'),
  print: printer('print'),
  println: printer('print', '\n'),
  'write-char': writer((call) => String.fromCodePoint(call.char(0))),
  'write-string': [
    1,
    2,
    (call) => {
      output(call, call.text(0), 1);
      return call.values.makeInteger(call.values.payload(call.arg(0)));
    },
  ],
  newline: [0, 1, (call) => output(call, '\n', 0)],
  printf: [1, Infinity, (call) => output(call, formatted(call, 0), call.count)],
  fprintf: [2, Infinity, (call) => output(call, formatted(call, 1), 0)],
  format: [1, Infinity, (call) => call.values.makeString(formatted(call, 0))],
  error: [1, Infinity, raise],
};
