/**
 * Figures, read outwards from the sign that they hang on. They are on every line, and a pattern's groups would cost
 * more than all the rest of the reading.
 */
import {
  CLOSE_ROUND,
  COMMA,
  DASH,
  GREATER,
  isDigit,
  OPEN_ROUND,
  POINT,
  SMALL_M,
  SMALL_S,
  SPACE,
  ZERO,
} from '../logs/ascii';
import { type Change, toMs, unitBytes } from './figures';

/** More digits than this are no figure. */
const MAX_PLACE = 1e18;

/** A place in a line. Reading moves it past what was read, and gives NaN or nothing if that is not there. */
export class Cursor {
  constructor(
    private readonly line: string,
    public at: number,
  ) {}

  /** Whether this character comes next. */
  skip(code: number): boolean {
    if (this.at >= this.line.length || this.line.charCodeAt(this.at) !== code) return false;
    this.at++;
    return true;
  }

  /** Whether it comes before. */
  back(code: number): boolean {
    if (this.at <= 0 || this.line.charCodeAt(this.at - 1) !== code) return false;
    this.at--;
    return true;
  }

  /** `12K->3K(20K)` or `12K(16K)->3K(20K)`, from its end. */
  changeBack(name: string): Change | undefined {
    const capacityAfter = this.capacityBack();
    const after = this.sizeBack();
    return this.back(GREATER) ? this.changeTo(name, after, capacityAfter) : undefined;
  }

  /** The same, from the head of its arrow. */
  changeAround(name: string): Change | undefined {
    const headAt = this.at++;
    const after = this.size();
    const capacityAfter = this.capacity();
    this.at = headAt;
    return this.changeTo(name, after, capacityAfter);
  }

  /** Of `, 0.0120000 secs]` or `, 0.400 ms]`, from the bracket. */
  durationBack(): number {
    const isSeconds = this.wordBack('secs');
    if (!isSeconds && !this.wordBack('ms')) return NaN;
    this.back(SPACE);
    const figure = this.figureBack();
    // The clock was set back during the pause.
    if (this.back(DASH)) return 0 * figure;
    const [hasSpace, hasComma] = [this.back(SPACE), this.back(COMMA)];
    if (isSeconds) return hasSpace || hasComma ? toMs(figure) : NaN;
    return hasSpace && hasComma ? figure : NaN;
  }

  /** Of ` 0.400ms` or ` 0.400 ms`, from its end. A whole number is not one of these. */
  millisecondsBack(): number {
    if (!this.back(SMALL_S) || !this.back(SMALL_M)) return NaN;
    this.back(SPACE);
    const ms = this.figureBack(true);
    return this.back(SPACE) ? ms : NaN;
  }

  sizeBack(): number {
    return this.at > 0 ? Math.round(unitBytes(this.line[--this.at]) * this.figureBack()) : NaN;
  }

  /** A size in round brackets. */
  capacityBack(): number {
    if (!this.back(CLOSE_ROUND)) return NaN;
    const bytes = this.sizeBack();
    return this.back(OPEN_ROUND) ? bytes : NaN;
  }

  figure(): number {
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

  /** From the head of the arrow. */
  private changeTo(name: string, after: number, capacityAfter: number): Change | undefined {
    if (!this.back(DASH)) return undefined;
    const capacityBefore = this.capacityBack();
    const before = this.sizeBack();
    return before + after + capacityAfter >= 0 ? { name, before, capacityBefore, after, capacityAfter } : undefined;
  }

  private wordBack(word: string): boolean {
    if (!this.line.endsWith(word, this.at)) return false;
    this.at -= word.length;
    return true;
  }

  private size(): number {
    const figure = this.figure();
    return this.at < this.line.length ? Math.round(figure * unitBytes(this.line[this.at++])) : NaN;
  }

  private capacity(): number {
    if (!this.skip(OPEN_ROUND)) return NaN;
    const bytes = this.size();
    return this.skip(CLOSE_ROUND) ? bytes : NaN;
  }

  private figureBack(needsFraction = false): number {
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
    return place > 1 && place <= MAX_PLACE && (scale > 1 || !needsFraction) ? digits / scale : NaN;
  }
}
