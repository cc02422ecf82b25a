/** A small heap word by word, after figure 4.1 of Zhang's thesis. */
import type { Heap } from '../../gc/heap/heap';
import * as layout from '../../gc/heap/layout';
import type { Address, Ref } from '../../gc/heap/layout';
import type { HeapWord, ObjectInfo, WordView } from '../../run/inspection';
import { forEachObjectIn, type SurveyedArena, surveyArenas } from '../survey/arena-survey';

const { HEADER_WORDS, HEAP_START, NULL, WORD_BYTES, WORD_SHIFT } = layout;

const MAX_WORDS = 32_768;
const MAX_TABLE_ENTRIES = 1024;
const HEADER_ROLES = ['tag', 'size', 'slots', 'serial'] as const;
const FREE_WORD: HeapWord = { role: 'free', value: 0, text: '', object: -1 };
const METADATA_WORD: HeapWord = { ...FREE_WORD, role: 'metadata' };

type Describe = (ref: Ref, blockBytes: number) => ObjectInfo;

function wordsOf(heap: Heap, object: ObjectInfo, index: number, room: number): HeapWord[] {
  return Array.from({ length: Math.min(room, object.blockBytes >> WORD_SHIFT) }, (_, offset) => {
    const value = heap.words[(object.address >> WORD_SHIFT) + offset];
    const role = HEADER_ROLES.at(offset) ?? (offset < HEADER_WORDS + object.slotCount ? 'reference' : 'data');
    const text =
      role === 'tag' ? (object.label ?? 'object') : role === 'reference' && value === NULL ? 'null' : String(value);
    return { role, value, text, object: index };
  });
}

/** The words of a gap between objects: free, but for the forwarding addresses that a copy has left behind. */
function gapWords(heap: Heap, start: Address, end: Address): HeapWord[] {
  const { words } = heap;
  const gap = new Array<HeapWord>((end - start) >> WORD_SHIFT).fill(FREE_WORD);
  if (!heap.plan.moving) return gap;
  for (let ref = start; ref < end; ref += layout.CELL_BYTES) {
    const value = layout.forwardingAddressOf(words, ref);
    // Old data can look like a forwarded header, so the copy must still be there and have the same shape.
    const forwards =
      layout.isForwarded(words, ref) &&
      value >= HEAP_START &&
      value % layout.CELL_BYTES === 0 &&
      layout.sizeOf(words, value) === layout.sizeOf(words, ref) &&
      layout.siteOf(words, value) === layout.siteOf(words, ref) &&
      heap.collector.holds(value);
    if (forwards)
      gap[((ref - start) >> WORD_SHIFT) + layout.SERIAL_WORD] = {
        role: 'forward',
        value,
        text: String(value),
        object: -1,
      };
  }
  return gap;
}

function arenaView(
  heap: Heap,
  arena: SurveyedArena,
  describe: Describe,
  room: number,
): WordView['arenas'][number] & { cut: boolean } {
  const { address, sizeBytes, allocatedBytes, freeBytes } = arena.usage;
  const limit = address + Math.min(sizeBytes, room * WORD_BYTES);
  const objects: ObjectInfo[] = [];
  const pieces: HeapWord[][] = [];
  let next = address;
  let cut = false;
  forEachObjectIn(heap, arena, (ref, blockBytes) => {
    cut ||= ref + blockBytes > limit;
    if (ref >= limit) return;
    const object = describe(ref, blockBytes);
    pieces.push(
      gapWords(heap, next, ref),
      wordsOf(heap, object, objects.push(object) - 1, (limit - ref) >> WORD_SHIFT),
    );
    next = Math.min(limit, ref + blockBytes);
  });
  const all = [...pieces, gapWords(heap, next, limit)].flat();
  // What is neither allocated nor free, and lies before the first object, is the arena's bitmaps or header.
  const metadataBytes = Math.min(sizeBytes - allocatedBytes - freeBytes, (objects.at(0)?.address ?? limit) - address);
  all.fill(METADATA_WORD, 0, Math.max(0, metadataBytes) >> WORD_SHIFT);
  const words = all.slice(0, all.findLastIndex(({ role }) => role !== 'free') + 1);
  const space = heap.collector.spaces[arena.space].name;
  return { space, address, objects, words, omittedWords: (sizeBytes >> WORD_SHIFT) - words.length, cut };
}

export function wordViewOf(heap: Heap, describe: Describe): WordView {
  const arenas: WordView['arenas'][number][] = [];
  let room = MAX_WORDS;
  let truncated = false;
  for (const arena of surveyArenas(heap)) {
    truncated ||= room <= 0;
    if (room <= 0) break;
    const { cut, ...view } = arenaView(heap, arena, describe, room);
    arenas.push(view);
    room -= view.words.length;
    truncated ||= cut;
  }
  const tables = [
    { name: 'shadow stack', entries: [...heap.roots.stack.view()] },
    { name: 'root table', entries: [...heap.roots.table.entries.view()] },
    ...(heap.collector.sideTables?.() ?? []),
  ];
  return {
    arenas,
    tables: tables.map(({ name, entries }) => ({ name, entries: entries.slice(-MAX_TABLE_ENTRIES) })),
    truncated: truncated || tables.some(({ entries }) => entries.length > MAX_TABLE_ENTRIES),
  };
}
