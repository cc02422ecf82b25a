/** Lines that a terminal or a mail program broke at its width. */
import type { Stamper } from '../log';
import { type Envelope, type SourceLine, stampsOf } from './envelope';

const MIN_WIDTH = 40;
const MAX_WIDTH = 320;
/** No runtime's line is wrapped more often. */
const MAX_JOINED_LENGTH = 8192;

/** What goes between a piece and the next, or nothing if the piece was not broken off. */
type Glue = (piece: string, next: string, width: number) => string | undefined;

/** A copy from a terminal may drop a blank in the last column. */
const ANYWHERE: Glue = ({ length }, _next, width) => (length === width ? '' : length === width - 1 ? ' ' : undefined);

/** Browsers and word processors also break after a hyphen, and so within `8M->2M`. */
const HYPHENATED = /[\w)]-$/;

const AT_BLANKS: Glue = (piece, next, width) => {
  const wordLength = /\S*/.exec(next.trimStart())?.[0].length ?? 0;
  if (wordLength === 0 || piece.length > width || piece.length + 1 + wordLength < width) return undefined;
  return piece.endsWith(' ') || next.startsWith(' ') || HYPHENATED.test(piece) ? '' : ' ';
};

function joining(glueOf: Glue, width: number, stampOf: Stamper): Envelope {
  const begins = (text: string, held: string): boolean => {
    const at = stampOf(text)?.at;
    return at === 0 || (at !== undefined && at === stampOf(held)?.at);
  };
  return (inner) => {
    let held: SourceLine | undefined;
    let piece = '';
    const flush = (): void => held && inner.push(held.text, held.source, held.line, held.follows);
    return {
      push(text, source, line, follows) {
        const glue = glueOf(piece, text, width);
        piece = text;
        if (
          held?.source === source &&
          glue !== undefined &&
          held.text.length < MAX_JOINED_LENGTH &&
          !begins(text, held.text)
        ) {
          held = { ...held, text: held.text + glue + text };
        } else {
          flush();
          held = { text, source, line, follows };
        }
      },
      end() {
        flush();
        inner.end();
      },
    };
  };
}

/** The ways in which these lines could have been wrapped. Only reading them tells whether they were. */
export function possibleWrappings(sample: readonly SourceLine[], stampOf: Stamper): Envelope[] {
  const isStamped = stampsOf(sample, stampOf).map(Boolean);
  const widest = (lines: readonly SourceLine[]): number =>
    lines.reduce((most, { text }) => Math.max(most, text.length), 0);
  // What was written around a paste may be wider than it.
  const widths = new Set([
    widest(sample),
    widest(sample.filter((_, index) => isStamped[index] || isStamped[index - 1])),
  ]);
  const breaksAny = (glueOf: Glue, width: number): boolean =>
    sample.some(
      ({ text }, index) => index > 0 && !isStamped[index] && glueOf(sample[index - 1].text, text, width) !== undefined,
    );
  return [...widths]
    .filter((width) => width >= MIN_WIDTH && width <= MAX_WIDTH)
    .flatMap((width) =>
      [ANYWHERE, AT_BLANKS]
        .filter((glueOf) => breaksAny(glueOf, width))
        .map((glueOf) => joining(glueOf, width, stampOf)),
    );
}
