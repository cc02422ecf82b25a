/** Opens any input for streaming. Invariant: memory use does not depend on the file's length, and no file stays open. */
import fs from 'node:fs/promises';
import { InputError } from '../../run/errors';
import type { FollowOptions, InputFile, InputListener } from '../format';
import { isZip } from './archive';
import { HEAD_BYTES, SEARCHED_BYTES } from './limits';
import { Pass, type Place } from './pass';
import { headOf, placeOf, UNHEARD } from './places';
import { LineSplitter } from './text';

export { UNHEARD };

export class EmptyFile extends InputError {}

async function readHead(place: Place): Promise<Buffer> {
  const pass = new Pass(place, UNHEARD);
  const head = await headOf(pass, HEAD_BYTES);
  const location = { file: place.path };
  if (isZip(head) && (pass.compressed || place.member)) {
    throw new InputError('This zip is itself packed. Unpack it once first.', location);
  }
  if (head.length > 0) return head;
  if (pass.cutShort) throw new InputError('The file is cut short before any of it can be decompressed.', location);
  throw new EmptyFile('The file is empty.', location);
}

/** One pass, and one more for each file that replaces a followed one. */
function* passes(place: Place, listener: InputListener, options: FollowOptions): Generator<Pass> {
  for (;;) {
    const pass = new Pass(place, listener);
    yield pass;
    if (!pass.replaced) return;
    listener.warn('The file was rotated or emptied while it was followed. Reading went on from its new start.');
    options.onRestart?.();
  }
}

/** Rejects if the file is compressed and damaged. That shows only at its checksum, after the garbled lines. */
export async function checkForDamage(path: string): Promise<void> {
  const pass = new Pass(await placeOf(path), UNHEARD);
  let searchedBytes = 0;
  for await (const chunk of pass.chunks()) {
    if (!pass.compressed || (searchedBytes += chunk.length) > SEARCHED_BYTES) return;
  }
}

export async function openInput(path: string, listener: InputListener): Promise<InputFile> {
  const place = await placeOf(path);
  const head = await readHead(place);
  const splitter = new LineSplitter(path, head);
  const warned = new Set<string>();
  // A reader may make several passes.
  const once: InputListener = {
    progress: (share) => listener.progress(share),
    warn(message) {
      if (!warned.has(message)) listener.warn(message);
      warned.add(message);
    },
  };
  return {
    path,
    storedBytes: place.member?.storedBytes ?? (await fs.stat(place.diskPath)).size,
    head,
    headText: Buffer.concat([splitter.push(head), splitter.flush()]).toString(),
    async *bytes(options = {}) {
      for (const pass of passes(place, once, options)) yield* pass.chunks(options.follow);
    },
    async *lines(options = {}) {
      for (const pass of passes(place, once, options)) {
        const lines = new LineSplitter(path, head);
        for await (const chunk of pass.chunks(options.follow)) {
          yield* chunk.length > 0 ? lines.split(chunk) : [Buffer.alloc(0)];
        }
        // Half a line could be misread as a whole one.
        const last = lines.flush();
        if (last.length > 0 && !pass.cutShort && !pass.replaced) yield last;
      }
    },
  };
}
