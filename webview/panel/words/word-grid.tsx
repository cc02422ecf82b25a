/** The heap as a grid of words, with the roots and the collector's tables. Pointing at an address lights up its object. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatAddress, formatCount, plural } from '../../../collector/run/format';
import type { HeapWord, ObjectInfo, WordView } from '../../../collector/run/inspection';
import { Button } from '../../kit/controls';
import { Legend } from '../../kit/figure';
import { cssColor } from '../../kit/palette';
import { rowNumbers } from '../../kit/table';
import { colorLegend } from '../arenas/cell-colors';
import { nameOf, openSource, useSiteNames } from '../links';

const WORD_BYTES = 4;
const WORDS_PER_CELL = 4;
const PAGE_PIECES = 200;
const WORDS_SHOWN_OF_AN_OBJECT = 32;
const ENTRIES_SHOWN = 64;

const ROLE_NAMES: Record<HeapWord['role'], string> = {
  tag: 'Tag',
  size: 'Size in bytes',
  slots: 'Number of references',
  serial: 'Serial number',
  forward: 'Forwarding address',
  reference: 'Reference',
  data: 'Data',
  free: 'Free',
  metadata: 'Metadata',
};

/** An object, a forwarding address, or a run of free or metadata words. */
interface Piece {
  readonly address: number;
  readonly words: HeapWord[];
  readonly object?: ObjectInfo;
}

function piecesOf({ address, words, objects }: WordView['arenas'][number]): Piece[] {
  const pieces: Piece[] = [];
  words.forEach((word, index) => {
    const before = words[index - 1];
    if (before?.object !== word.object || (word.object < 0 && before.role !== word.role)) {
      pieces.push({ address: address + index * WORD_BYTES, words: [], object: objects[word.object] });
    }
    pieces[pieces.length - 1].words.push(word);
  });
  return pieces;
}

export function WordGrid({ words: { arenas, tables } }: { readonly words: WordView }): JSX.Element {
  const [target, setTarget] = useState<number>();
  const [limit, setLimit] = useState(PAGE_PIECES);
  const objects = arenas.flatMap((arena) => arena.objects);
  const sourceOf = useSiteNames(objects.map(({ site }) => site));
  const legend = colorLegend([...new Set(objects.map(({ color }) => color))]);
  const newest = objects.reduce((most, { serial }) => Math.max(most, serial), 0);

  const pointer = (address: number, role: string, title?: string): JSX.Element => (
    <span
      class={`word ${role}`}
      title={title}
      onPointerEnter={() => setTarget(address)}
      onPointerLeave={() => setTarget(undefined)}
      onClick={() => document.getElementById(`object-${address}`)?.focus()}
    >
      {address === 0 ? 'null' : address.toString(16)}
    </span>
  );
  const wordOf = ({ role, value, text }: HeapWord, address: number): JSX.Element => {
    const title = `${ROLE_NAMES[role]} at ${formatAddress(address)}: ${text}`;
    if (role === 'reference' || role === 'forward') return pointer(value, role, title);
    return (
      <span class={`word ${role}`} title={title}>
        {text}
      </span>
    );
  };
  const cellsOf = ({ address, words, object }: Piece): JSX.Element | JSX.Element[] => {
    if (!object) {
      const [{ role, value }] = words;
      return (
        <span class="heap-cell">
          <span>{role === 'forward' && 'moved to'}</span>
          {role === 'forward' ? (
            pointer(value, 'forward whole', ROLE_NAMES.forward)
          ) : (
            <span class="word free whole">{plural(words.length, `${role} word`)}</span>
          )}
        </span>
      );
    }
    const paint = legend.find(({ label }) => label === object.color)?.paint;
    const source = sourceOf(object.site);
    const shown = Math.min(words.length, WORDS_SHOWN_OF_AN_OBJECT);
    return rowNumbers(Math.ceil(shown / WORDS_PER_CELL)).map((cell) => {
      const [start, end] = [cell * WORDS_PER_CELL, (cell + 1) * WORDS_PER_CELL];
      const marks = [
        'heap-cell',
        cell === 0 && 'first',
        address === target && 'target',
        object.serial === newest && 'newest',
      ];
      return (
        <span class={marks.filter(Boolean).join(' ')} style={{ borderBottomColor: paint && cssColor(paint) }}>
          {cell === 0 ? (
            <button
              type="button"
              id={`object-${address}`}
              title={`From ${nameOf(source)}`}
              onClick={() => openSource(source)}
            >
              {address.toString(16)} <b>{object.label}</b> {object.color}
            </button>
          ) : (
            <span>{end >= shown && words.length > shown && `then ${plural(words.length - shown, 'more word')}`}</span>
          )}
          {words.slice(start, end).map((word, index) => wordOf(word, address + (start + index) * WORD_BYTES))}
        </span>
      );
    });
  };

  return (
    <div class="stack" role="group" aria-label="Heap words">
      {tables.map(({ name, entries }) => (
        <div class="side-table" role="group" aria-label={name}>
          <h3>{name}</h3>
          <div>
            {entries.length === 0 && <span class="muted">empty</span>}
            {entries.length > ENTRIES_SHOWN && (
              <span class="muted">
                the last {ENTRIES_SHOWN} of {formatCount(entries.length)}
              </span>
            )}
            {entries.slice(-ENTRIES_SHOWN).map((address) => pointer(address, 'reference'))}
          </div>
        </div>
      ))}
      <div class="bar">
        <Legend entries={legend} />
        <span class="muted">
          An object is its tag, size, number of slots and serial, then its references (in hex) and data.
        </span>
      </div>
      {arenas.map((arena) => {
        const pieces = piecesOf(arena);
        return (
          <div key={arena.address}>
            <h3>
              {arena.space}{' '}
              <span class="muted">
                at {formatAddress(arena.address)}: {plural(arena.objects.length, 'object')},{' '}
                {plural(arena.words.length + arena.omittedWords, 'word')}
              </span>
            </h3>
            <div class="words">{pieces.slice(0, limit).flatMap(cellsOf)}</div>
            {pieces.length > limit && <Button look="toolbar" label="Show more" onClick={() => setLimit(4 * limit)} />}
          </div>
        );
      })}
    </div>
  );
}
