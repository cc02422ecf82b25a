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

const nameOfType = (type: Row): string => typeName(type.text('name') ?? 'unknown');
const nameOfThread = (thread: Row): string =>
  thread.number('virtual') ? 'virtual threads' : thread.text('javaName') || thread.text('osName') || 'unnamed';

export const typeIn = (row: Row | null, field: string): string | undefined => row?.entry(field)?.derive(nameOfType);
export const threadOf = (event: Row): string | undefined => event.entry('eventThread')?.derive(nameOfThread);

export class Stacks {
  readonly builder = new StackBuilder();
  /** Some stack was deeper than the recorder goes. */
  someAreCut = false;

  constructor(private readonly places: Places) {}

  /** The node of an event's stack. */
  of(event: Row): number {
    return event.entry('stackTrace')?.derive(this.nodeOf) ?? NO_STACK;
  }

  private readonly nodeOf = (trace: Row): number => {
    const frames: number[] = [];
    trace.forEach('frames', (frame) => {
      const idAt = frame.entry('method')?.derive(this.framesOf);
      if (idAt) frames.push(idAt(frame.number('lineNumber')));
    });
    if (trace.number('truncated') && frames.length > 0) {
      this.someAreCut = true;
      frames.push(this.builder.frame(CUT_OFF));
    }
    return this.builder.stack(frames);
  };

  /** From a line to the id of the method's frame there; `null` for a method that is left out. */
  private readonly framesOf = (method: Row): ((line: number) => number) | null => {
    const owner = method.entry('type')?.text('name') ?? '';
    const name = method.text('name') ?? 'unknown';
    if (method.number('hidden') || GLUE.test(owner)) return null;
    const className = NATIVE_OWNER.test(owner) ? undefined : owner.replaceAll('.', '/');
    const frameAt = (line: number): Frame =>
      className
        ? this.places.frame(className, name, line)
        : { file: null, line: null, function: name, origin: 'library' };
    const ids = new Map<number, number>();
    return (line: number): number => {
      let id = ids.get(line);
      if (id === undefined) ids.set(line, (id = this.builder.frame(frameAt(line))));
      return id;
    };
  };
}
