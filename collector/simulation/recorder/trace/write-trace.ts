/**
 * Turns a process's log into a trace, in two passes that stream. The first learns what only the future can tell: each
 * object's last use, final width and site. The second writes the events, with the roots that `Rooting` chooses.
 */
import fs from 'node:fs';
import { grown } from '../../../run/columns/grown';
import type { SourceFrame } from '../../../run/stacks';
import type { GctraceWriter } from '../../traces/gctrace-writer';
import {
  ALLOCATE,
  CLAIM,
  eventWords,
  EXIT,
  OPERATION_BITS,
  OPERATION_MASK,
  PREBUILT,
  ROOT,
  STORE,
  WIDEN,
} from '../protocol';
import { FIELD_BYTES } from '../runtime/layout';
import { Rooting } from './rooting';

/** Few enough that the editor stays responsive between two reads. */
const CHUNK_WORDS = 1 << 16;
/** How much of the work the first pass is. */
const FIRST_PASS_SHARE = 0.1;

/** Told the share that is done. It may throw, to stop. */
export type OnShare = (share: number) => void;

interface Pass {
  use(id: number): void;
  event(operation: number, site: number, id: number, second: number, third: number): void;
}

/** An event that was cut short is left out. */
async function readLog(file: string, pass: Pass, onShare: OnShare): Promise<void> {
  const handle = await fs.promises.open(file);
  try {
    const { size } = await handle.stat();
    const words = new Int32Array(CHUNK_WORDS);
    for (let position = 0; ;) {
      const { bytesRead } = await handle.read(words, 0, words.byteLength, position);
      const played = playEvents(words, Math.floor(bytesRead / words.BYTES_PER_ELEMENT), pass);
      if (played === 0) return;
      position += played * words.BYTES_PER_ELEMENT;
      onShare(position / size);
    }
  } finally {
    await handle.close();
  }
}

/** Gives the number of words in the whole events among the first `length`. */
function playEvents(words: Int32Array, length: number, pass: Pass): number {
  let at = 0;
  while (at < length) {
    const head = words[at];
    const operation = head & OPERATION_MASK;
    const size = head < 0 ? 1 : eventWords(operation);
    if (at + size > length) break;
    if (head < 0) pass.use(-head);
    else pass.event(operation, head >> OPERATION_BITS, words[at + 1], words[at + size - 2], words[at + size - 1]);
    at += size;
  }
  return at;
}

/** The arrays are by id. */
class Future implements Pass {
  lastUses = new Int32Array(1);
  addedFields = new Uint8Array(1);
  sites = new Int32Array(1);
  clock = 0;
  exited = false;

  event(operation: number, site: number, id: number, _slot: number, value: number): void {
    if (operation === ALLOCATE || operation === PREBUILT) {
      this.clock = id;
      if (id === this.sites.length) this.grow(id + 1);
      this.sites[id] = site;
    } else if (operation === STORE) this.lastUses[value] = this.clock;
    else if (operation === WIDEN) this.addedFields[id]++;
    else if (operation === CLAIM) this.sites[id] = site;
    else if (operation === EXIT) this.exited = true;
    this.use(id);
  }

  use(id: number): void {
    this.lastUses[id] = this.clock;
  }

  private grow(length: number): void {
    this.lastUses = grown(this.lastUses, length);
    this.addedFields = grown(this.addedFields, length);
    this.sites = grown(this.sites, length);
  }
}

class Transcription implements Pass {
  objects = 0;
  bytes = 0;
  readonly rooting: Rooting;
  /** A trace declares only the sites that it uses, and numbers them afresh. */
  private siteNumbers = new Int32Array(1);
  private siteCount = 0;

  constructor(
    private readonly future: Future,
    private readonly frames: ReadonlyMap<number, SourceFrame>,
    private readonly writer: GctraceWriter,
  ) {
    this.rooting = new Rooting(writer, future.lastUses);
  }

  event(operation: number, site: number, id: number, second: number, third: number): void {
    const { rooting, writer } = this;
    if (operation === ALLOCATE || operation === PREBUILT) this.allocate(id, second, third, operation === PREBUILT);
    else if (operation === STORE) {
      rooting.store(id, second, third);
      writer.store(id, second, third, this.declared(site));
    } else if (operation === ROOT) {
      rooting.setVariable(second, id);
      writer.setRoot(second, id);
    } else rooting.use(id);
  }

  use(id: number): void {
    this.rooting.use(id);
  }

  private allocate(id: number, bytes: number, slots: number, isPrebuilt: boolean): void {
    const added = this.future.addedFields[id];
    const sizeBytes = bytes + added * FIELD_BYTES;
    const site = this.declared(this.future.sites[id]);
    this.rooting.allocate(id, slots + added, isPrebuilt);
    if (isPrebuilt) return this.writer.allocatePrebuilt(id, sizeBytes, slots + added, site);
    this.writer.allocate(id, sizeBytes, slots + added, site);
    this.objects++;
    this.bytes += sizeBytes;
  }

  private declared(site: number): number {
    if (site >= this.siteNumbers.length) this.siteNumbers = grown(this.siteNumbers, site + 1);
    const frame = this.siteNumbers[site] === 0 ? this.frames.get(site) : undefined;
    if (frame) this.writer.site((this.siteNumbers[site] = ++this.siteCount), frame);
    return this.siteNumbers[site];
  }
}

/** Gives the objects and their bytes, and whether the log reaches the process's exit. The caller commits the writer. */
export async function writeTrace(
  logFile: string,
  frames: ReadonlyMap<number, SourceFrame>,
  writer: GctraceWriter,
  onShare: OnShare,
): Promise<{ objects: number; bytes: number; isWhole: boolean }> {
  const future = new Future();
  await readLog(logFile, future, (share) => onShare(share * FIRST_PASS_SHARE));
  const transcription = new Transcription(future, frames, writer);
  await readLog(logFile, transcription, (share) => onShare(FIRST_PASS_SHARE + share * (1 - FIRST_PASS_SHARE)));
  transcription.rooting.settle();
  return { objects: transcription.objects, bytes: transcription.bytes, isWhole: future.exited };
}
