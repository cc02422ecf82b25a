/** A Run that shows several heaps together has only their pauses, side by side. What is wrong is a matter of each heap. */
import type { Run } from '../run/run';

/** The heaps that it shows together; none if it shows one. */
export const joinedHeaps = ({ input, otherStreams = [] }: Run): readonly Run[] =>
  input.streams?.shown === 'all' ? otherStreams : [];

export const heapName = ({ input }: Run): string => input.streams?.shown ?? input.name;

/** Names, such as those of files and of Metaspace, keep their capitals. */
export const lowerFirst = (sentence: string): string =>
  sentence.replace(/^(?!Metaspace)[A-Z](?=[a-z]*,? )/, (letter) => letter.toLowerCase());

/** The sentence, said of that heap. */
export const ofHeap = (heap: Run, sentence: string): string => `In ${heapName(heap)}, ${lowerFirst(sentence)}`;
