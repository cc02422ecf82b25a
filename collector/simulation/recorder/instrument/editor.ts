/**
 * Inserts probes into source text. Invariant: nothing is removed or moved and no line is added, so the program's own
 * operations run in their own order, and stack traces keep their lines. Inner nodes are edited before outer ones.
 */
import type { Node } from 'acorn';
import MagicString from 'magic-string';
import { INSERTION_END, INSERTION_START, PROBES } from '../protocol';
import type { Probes } from '../runtime/probes';

const marked = (text: string): string => (text === '' ? '' : INSERTION_START + text + INSERTION_END);

/** The temporaries of one function. They are handed out like a stack, so its frame grows by only a few. */
interface Frame {
  inUse: number;
  most: number;
}

const temporary = (index: number): string => `${PROBES}${index}`;
const temporariesOf = ({ most }: Frame): string => Array.from({ length: most }, (_, at) => temporary(at)).join();

export const probeCall = (probe: keyof Probes, ...args: (string | number)[]): string =>
  `${PROBES}.${probe}(${args.join()})`;

export class Editor {
  private readonly text: MagicString;
  /** Absent in a parameter's default or a field's initializer, where no variable can be declared. */
  private frame: Frame | undefined;

  constructor(source: string) {
    this.text = new MagicString(source);
  }

  wrap({ start, end }: Node, before: string, after: string): void {
    this.text.prependRight(start, marked(before)).appendLeft(end, marked(after));
  }

  insert(offset: number, text: string): void {
    this.text.appendLeft(offset, marked(text));
  }

  /** Passes the node's value through a probe. */
  probe(node: Node, probe: keyof Probes, ...args: (string | number)[]): void {
    this.wrap(node, `${PROBES}.${probe}(`, `,${args.join()})`);
  }

  /** Runs `edit` in a function's body, and gives the declaration that the body then needs, if any. */
  inFrame(edit: () => void): string {
    const frame = { inUse: 0, most: 0 };
    this.within(frame, edit);
    return frame.most > 0 ? `var ${temporariesOf(frame)};` : '';
  }

  outsideFrame(edit: () => void): void {
    this.within(undefined, edit);
  }

  /**
   * Lets `edit` take temporaries for use within this expression. Take them before visiting the operands, which may
   * need others meanwhile.
   */
  withTemporaries(node: Node, edit: (take: () => string) => void): void {
    const frame = this.frame ?? { inUse: 0, most: 0 };
    const { inUse } = frame;
    this.within(frame, () =>
      edit(() => {
        frame.most = Math.max(frame.most, frame.inUse + 1);
        return temporary(frame.inUse++);
      }),
    );
    frame.inUse = inUse;
    // `await` and `yield` are not allowed where there is no frame, so an arrow function changes nothing.
    if (!this.frame && frame.most > 0) this.wrap(node, `((${temporariesOf(frame)})=>`, ')()');
  }

  toString(): string {
    return this.text.toString();
  }

  private within(frame: Frame | undefined, edit: () => void): void {
    const outer = this.frame;
    this.frame = frame;
    edit();
    this.frame = outer;
  }
}
