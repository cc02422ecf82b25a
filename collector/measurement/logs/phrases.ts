/**
 * What a stretch of a line means, worked out once for each of the few dozen that a log repeats. It is looked up where it
 * stands: to cut it out and hash it costs twice as much.
 */
import { standsAt } from './scan';

const MAX_LENGTH = 255;
const MAX_OF_ONE_LENGTH = 16;

export class Phrases<Meaning> {
  private readonly byLength = Array.from({ length: MAX_LENGTH + 1 }, (): { words: string; meaning: Meaning }[] => []);

  constructor(private readonly meaningOf: (words: string) => Meaning) {}

  at(text: string, start = 0, end = text.length): Meaning {
    if (end - start > MAX_LENGTH) return this.meaningOf(text.slice(start, end));
    const known = this.byLength[end - start];
    for (let index = 0; index < known.length; index++) {
      if (standsAt(known[index].words, text, start)) return known[index].meaning;
    }
    return this.learn(text.slice(start, end));
  }

  private learn(cutOut: string): Meaning {
    // A copy, since a part of a string keeps the whole alive.
    const words = ` ${cutOut}`.slice(1);
    const meaning = this.meaningOf(words);
    const known = this.byLength[words.length];
    if (known.unshift({ words, meaning }) > MAX_OF_ONE_LENGTH) known.pop();
    return meaning;
  }
}

/** Gives the engine's own copy of the words, as it keeps for a key or a literal. That compares and is looked up at once. */
export const NAMES = new Phrases((words) => Object.keys({ [words]: true })[0]);
