/** Makes `Function.prototype.toString` give source without probes, so a function sent to another thread still runs. */
import { INSERTION_END, INSERTION_START } from '../protocol';
import { uncurry } from './intrinsics';

const indexOf = uncurry(String.prototype.indexOf);
const slice = uncurry(String.prototype.slice);

function withoutInsertions(text: string): string {
  let source = '';
  let at = 0;
  for (let start; (start = indexOf(text, INSERTION_START, at)) >= 0;) {
    const end = indexOf(text, INSERTION_END, start);
    source += slice(text, at, start);
    // An arrow function's text stops at its last token, which may be inside an insertion.
    if (end < 0) return source;
    at = end + INSERTION_END.length;
  }
  return source + slice(text, at);
}

export function hideProbesFromToString(): void {
  const original = Function.prototype.toString;
  const sourceOf = uncurry(original);
  const { toString } = {
    toString(this: unknown): string {
      return withoutInsertions(sourceOf(this === toString ? original : this));
    },
  };
  Function.prototype.toString = toString;
}
