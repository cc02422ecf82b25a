/** A recording's stack traces as nodes of the Run's table, and its names for types and threads. */
import { StackBuilder } from '../../../run/stack-builder';
import { type Frame, NO_STACK } from '../../../run/stacks';
import { type Places, typeName } from '../places';
import type { Row } from './binary/row';

const CUT_OFF: Frame = { file: null, line: null, function: '(outer frames not recorded)', origin: 'library' };
/** The JVM's own glue around lambdas and method handles. Java 8 does not mark all of it as hidden. */
const GLUE = /\$\$Lambda|^java\/lang\/invoke\/LambdaForm\$/;
/** async-profiler also walks native frames, whose "class" is a library or nothing. */
const NATIVE_OWNER = /^$|^\[|\.(so|dylib|dll)\b/;

/** Works each figure out once for an entry of a pool, and forgets it with the chunk. */
function cached<Value>(compute: (entry: Row) => Value): (entry: Row) => Value {
  const values = new WeakMap<Row, Value>();
  return (entry) => {
    let value = values.get(entry);
    if (value === undefined) values.set(entry, (value = compute(entry)));
    return value;
  };
}

export const typeNameOf = cached((type) => typeName(type.text('name') ?? 'unknown'));

export const threadNameOf = cached((thread) =>
  thread.number('virtual') ? 'virtual threads' : thread.text('javaName') || thread.text('osName') || 'unnamed',
);

export class Stacks {
  readonly builder = new StackBuilder();
  /** Some stack was deeper than the recorder goes. */
  someAreCut = false;

  constructor(private readonly places: Places) {}

  /** The node of an event's stack. */
  of(event: Row): number {
    const trace = event.entry('stackTrace');
    return trace ? this.nodeOf(trace) : NO_STACK;
  }

  private readonly nodeOf = cached((trace) => {
    const frames: number[] = [];
    trace.forEach('frames', (frame) => {
      const method = frame.entry('method');
      const id = method && this.framesOf(method)?.(frame.number('lineNumber'));
      if (id !== null && id !== undefined) frames.push(id);
    });
    if (trace.number('truncated') && frames.length > 0) {
      this.someAreCut = true;
      frames.push(this.builder.frame(CUT_OFF));
    }
    return this.builder.stack(frames);
  });

  /** From a line to the id of the method's frame there; `null` for a method that is left out. */
  private readonly framesOf = cached((method) => {
    const owner = method.entry('type')?.text('name') ?? '';
    const name = method.text('name') ?? 'unknown';
    if (method.number('hidden') || GLUE.test(owner)) return null;
    const frameAt = (line: number): Frame =>
      NATIVE_OWNER.test(owner)
        ? { file: null, line: null, function: name, origin: 'library' }
        : this.places.frame(owner.replaceAll('.', '/'), name, line);
    const ids = new Map<number, number>();
    return (line: number): number => {
      let id = ids.get(line);
      if (id === undefined) ids.set(line, (id = this.builder.frame(frameAt(line))));
      return id;
    };
  });
}
