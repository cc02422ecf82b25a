/** Keeps count of the lines of a log that could not be used. Lines are numbered as in the Readings. */
import path from 'node:path';
import { formatCount } from '../../run/format';
import { fileOfLine, lineInFile } from './line-numbers';
import type { Verdict } from './log';

export class Tally {
  understood = false;
  /** A last line without a line end, and the verdicts which show that it was cut. */
  lastLine: { readonly line: number; readonly cutIf: readonly Verdict[] } | undefined;
  /** The last line that stops in its middle. */
  unfinished: string | undefined;
  readonly foreign = { count: 0, first: 0 };
  readonly garbled = { count: 0, first: 0 };

  /** `paths` are those of the request. */
  constructor(private readonly paths: readonly string[]) {}

  readonly where = (line: number): string => {
    const place = fileOfLine(line);
    return `line ${lineInFile(line)}${place === 0 ? '' : ` of ${path.basename(this.paths[place])}`}`;
  };

  note(verdict: Verdict, line: number): void {
    if (verdict === 'used' || verdict === 'unused') this.understood = true;
    if (verdict === 'used') return;
    if (this.lastLine && line === this.lastLine.line && this.lastLine.cutIf.includes(verdict)) {
      this.unfinished = this.where(line);
    } else if (verdict !== 'unused' && this[verdict].count++ === 0) this[verdict].first = line;
  }

  get warnings(): string[] {
    const { foreign, garbled } = this;
    const lines = ({ count, first }: typeof foreign, one: string, many: string): string[] => {
      if (count === 0) return [];
      const where = this.where(first);
      return [count === 1 ? `${one}: ${where}.` : `${many.replace('#', formatCount(count))}, from ${where} on.`];
    };
    return [
      ...lines(
        garbled,
        'A pause may be missing, as 1 line of the log is garbled',
        'Pauses may be missing, as # lines of the log are garbled',
      ),
      ...lines(foreign, 'Skipped 1 line that is not part of the log', 'Skipped # lines that are not part of the log'),
    ];
  }
}
