/** What a log is wrapped in on its way from the runtime to a file. Envelopes nest, and each is a stage that takes one off. */
import type { Stamp, Stamper } from '../log';

export interface LineSink {
  /**
   * `source` names the container or process, where an envelope tells; else it is empty. `line` is the line of the file.
   * `follows` says that the text came in one record with the last.
   */
  push(text: string, source: string, line: number, follows: boolean): void;
  /** The file has ended. */
  end(): void;
}

export interface SourceLine {
  readonly text: string;
  readonly source: string;
  readonly line: number;
  readonly follows: boolean;
}

export type Envelope = (inner: LineSink) => LineSink;

/** Gives the envelope that these lines are in, if it is of the kind that this recognises. */
export type Recognizer = (sample: readonly SourceLine[], stampOf: Stamper) => Envelope | undefined;

export const collector = (lines: SourceLine[]): LineSink => ({
  push: (text, source, line, follows) => void lines.push({ text, source, line, follows }),
  end: () => undefined,
});

/** A function of its own, so that V8 compiles the stamper into it once, and not into each log's closures. */
export function stampsOf(lines: readonly Pick<SourceLine, 'text'>[], stampOf: Stamper): (Stamp | undefined)[] {
  const stamps = [];
  for (const { text } of lines) stamps.push(stampOf(text.trimEnd()));
  return stamps;
}

export function feed(sink: LineSink, lines: readonly SourceLine[]): void {
  for (const { text, source, line, follows } of lines) sink.push(text, source, line, follows);
}

export function unwrap(envelope: Envelope, sample: readonly SourceLine[]): SourceLine[] {
  const lines: SourceLine[] = [];
  const sink = envelope(collector(lines));
  feed(sink, sample);
  sink.end();
  return lines;
}
