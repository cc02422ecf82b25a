/**
 * Figures, read outwards from the sign that they hang on. They are on every line, and a pattern's groups would cost
 * more than all the rest of the reading.
 */
import { type Change, changeOf, HEAP, toMs, unitBytes } from '../figures';

const ZERO = 0x30;
const COMMA = 0x2c;
const POINT = 0x2e;
/** More digits than this are no figure. */
const MAX_PLACE = 1e18;

const isDigit = (code: number): boolean => code >= ZERO && code <= ZERO + 9;

/** A place in a line. Reading moves it past what was read, and gives NaN if that is not there. */
export class Cursor {
  private line = '';
  private at = 0;

  /** `12K->3K(20K)` or `12K(16K)->3K(20K)`, from the head of its arrow. */
  changeAround(line: string, headAt: number, name: string): Change | undefined {
    this.move(line, headAt);
    if (!this.back('-')) return undefined;
    const capacityBefore = this.capacityBack();
    const before = this.sizeBack();
    this.at = headAt + 1;
    const after = this.size();
    const capacityAfter = this.skip('(') ? this.size() : NaN;
    const isWhole = before + after + capacityAfter >= 0 && this.skip(')');
    return isWhole ? { name, before, capacityBefore, after, capacityAfter } : undefined;
  }

  /** Of `, 0.0120000 secs]` or `, 0.400 ms]`, from the bracket. */
  durationBefore(line: string, closeAt: number): number {
    this.move(line, closeAt);
    const isSeconds = this.back('secs');
    if (!isSeconds && !this.back('ms')) return NaN;
    this.back(' ');
    const figure = this.figureBack();
    // The clock was set back during the pause.
    if (this.back('-')) return 0 * figure;
    if (!isSeconds) return this.back(', ') ? figure : NaN;
    return this.back(', ') || this.back(' ') || this.back(',') ? toMs(figure) : NaN;
  }

  /** The heap of `12K(20K), 0.0120000 secs]`, once the duration has been read. */
  occupancyBack(): Change | undefined {
    const capacity = this.capacityBack();
    const used = this.sizeBack();
    return used + capacity >= 0 ? changeOf(HEAP, used, used, capacity) : undefined;
  }

  /** The next `=0.03` from here, or else from the last, in milliseconds. */
  nextTime(line: string, from = this.at): number {
    this.move(line, line.indexOf('=', from) + 1);
    return toMs(this.figure());
  }

  private move(line: string, at: number): void {
    this.line = line;
    this.at = at;
  }

  private skip(sign: string): boolean {
    return this.line[this.at++] === sign;
  }

  private back(text: string): boolean {
    const start = this.at - text.length;
    if (start < 0) return false;
    for (let at = 0; at < text.length; at++) if (this.line.charCodeAt(start + at) !== text.charCodeAt(at)) return false;
    this.at = start;
    return true;
  }

  private size(): number {
    return Math.round(this.figure() * unitBytes(this.line[this.at++]));
  }

  private sizeBack(): number {
    return Math.round(unitBytes(this.line[--this.at]) * this.figureBack());
  }

  private capacityBack(): number {
    if (!this.back(')')) return NaN;
    const bytes = this.sizeBack();
    return this.back('(') ? bytes : NaN;
  }

  private figure(): number {
    const { line } = this;
    let { at } = this;
    let digits = 0;
    let scale = 0;
    for (; at < line.length; at++) {
      const code = line.charCodeAt(at);
      if (isDigit(code)) {
        digits = 10 * digits + code - ZERO;
        scale *= 10;
      } else if (scale === 0 && (code === POINT || code === COMMA)) scale = 1;
      else break;
    }
    const isFigure = at > this.at && digits < MAX_PLACE;
    this.at = at;
    return isFigure ? digits / (scale || 1) : NaN;
  }

  private figureBack(): number {
    const { line } = this;
    let { at } = this;
    let digits = 0;
    let place = 1;
    let scale = 1;
    for (; at > 0; at--) {
      const code = line.charCodeAt(at - 1);
      if (isDigit(code)) {
        digits += place * (code - ZERO);
        place *= 10;
      } else if (scale === 1 && place > 1 && (code === POINT || code === COMMA) && isDigit(line.charCodeAt(at - 2)))
        scale = place;
      else break;
    }
    this.at = at;
    return place > 1 && place <= MAX_PLACE ? digits / scale : NaN;
  }
}
