/** Finds where a format begins in a text file that starts with something else, such as a program's own output. */
import type { InputFile } from '../format';
import { HEAD_BYTES, SEARCHED_BYTES } from './limits';
import { LineTooLong, withoutColors } from './text';

/** Enough to hold the opening lines of any format, should they lie across the end of a stretch. */
const OVERLAP_LENGTH = 16_384;
/** A file with a zero this near its start is binary, and has no lines to search. */
const SNIFFED_LENGTH = 8192;

async function* stretchesOf(input: InputFile): AsyncGenerator<string> {
  let text = '';
  let searchedBytes = 0;
  try {
    for await (const chunk of input.lines()) {
      text += withoutColors(chunk).toString();
      if ((searchedBytes += chunk.length) >= SEARCHED_BYTES) break;
      if (text.length < HEAD_BYTES) continue;
      yield text;
      text = '';
    }
  } catch (error) {
    // Such a file is most likely no log at all, and that is the more useful thing to hear.
    if (!(error instanceof LineTooLong)) throw error;
  }
  yield text;
}

/** The input with a `headText` that passes the test: its own, or else the first stretch of the file that does. */
export async function searchInput(
  input: InputFile,
  test: (input: InputFile) => boolean,
): Promise<InputFile | undefined> {
  if (test(input)) return input;
  if (input.headText.slice(0, SNIFFED_LENGTH).includes('\0')) return undefined;
  let headText = '';
  let found = false;
  for await (const stretch of stretchesOf(input)) {
    // What passed may be the last line of its stretch, and readers look further than that.
    if (found) return { ...input, headText: headText + stretch };
    headText = headText.slice(headText.indexOf('\n', headText.length - OVERLAP_LENGTH) + 1) + stretch;
    found = test({ ...input, headText });
  }
  return found ? { ...input, headText } : undefined;
}
