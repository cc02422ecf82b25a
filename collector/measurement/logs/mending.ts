/** Puts a garbled line together again: it was wrapped, torn by the program's own output, or has other text after it. */
import type { InputFile } from '../../files/format';
import { Readings } from '../readings';
import type { Stamper, TextLog, TextReader } from './log';

/** Each try reads the line again at every length, so a log that cannot be mended is not tried for long. */
const MAX_FAILURES = 2000;
const MAX_LENGTH = 1024;
/** Where a program's own line most often begins. Its digits would else pass for the end of a figure. */
const DATE = /(?=(?:19|20)\d\d[-/][01]\d[-/][0-3]\d)/g;

export class Mender {
  private failures = 0;
  /** Of the garbled line. What is left of it must still have its time. */
  private uptimeMs: number | undefined;
  private readonly stampOf: Stamper;
  private trial: { readings: Readings; reader: TextReader } | undefined;

  constructor(
    private readonly log: TextLog,
    private readonly file: InputFile,
  ) {
    this.stampOf = log.stamper();
  }

  /** The whole line, and which of the following lines it took. All but the last of them have been tried. */
  join(start: string, following: readonly string[]): { text: string; taken: readonly number[] } | undefined {
    if (!this.mayTry(start)) return undefined;
    const wrapped = [' ', ''].map((glue) => [start, ...following].join(glue)).find((text) => this.reads(text));
    if (wrapped) return { text: wrapped, taken: [...following.keys()] };
    const last = following.length - 1;
    const dates = Array.from(start.matchAll(DATE), ({ index }) => index).reverse();
    const lengths = [...dates, ...Array.from(start, (_, index) => start.length - index)];
    const length = lengths.find((length) => this.reads(start.slice(0, length) + following[last]));
    if (length !== undefined) return { text: start.slice(0, length) + following[last], taken: [last] };
    this.failures++;
    return undefined;
  }

  /** The line without what follows the runtime's text. */
  trim(text: string): string | undefined {
    if (!this.mayTry(text)) return undefined;
    const ends = Array.from(text.matchAll(/(?<=[a-z)\]])[^a-z]/gi), ({ index }) => index);
    const end = ends.findLast((end) => this.reads(text.slice(0, end)));
    if (end === undefined) this.failures++;
    return end === undefined ? undefined : text.slice(0, end);
  }

  private mayTry(text: string): boolean {
    this.trial = undefined;
    this.uptimeMs = this.stampOf(text)?.uptimeMs;
    return this.failures < MAX_FAILURES && text.length <= MAX_LENGTH;
  }

  /** On a reader of its own, since a line that is read leaves its trace. */
  private reads(text: string): boolean {
    const stamp = this.stampOf(text);
    if (!stamp || stamp.next !== undefined || !Object.is(stamp.uptimeMs, this.uptimeMs)) return false;
    if (!this.trial) {
      const readings = new Readings();
      this.trial = { readings, reader: this.log.open(readings, this.file) };
    }
    const { readings, reader } = this.trial;
    const pauses = readings.pauses.startMs.length;
    return reader.line(text, stamp) === 'used' || readings.pauses.startMs.length > pauses;
  }
}
