/**
 * Writes `.gctrace`, one method an event of docs/gctrace.md. It streams, makes no string for a frequent event, and
 * checks nothing. Ids are safe integers, and 0 is null. Invariant: the file appears at `commit`, whole, or never.
 */
import { gzipSync } from 'node:zlib';
import { AtomicFile } from '../../files/atomic-file';
import type { SourceFrame } from '../../run/stacks';
import { MB } from '../../run/units';
import { LF, SPACE, ZERO } from './scanner';

export const GCTRACE_VERSION = 1;
/** In the header: the trace's last line is `end`. */
export const SEALED = 'sealed';
/** In place of a file name. */
export const NONE = '-';

const BUFFER_BYTES = MB;
/** Room for the longest event without text: a word and four numbers. */
const EVENT_BYTES = 128;
const MAX_INT32 = 0x7fffffff;
/** The quickest. Higher levels take several times as long to save a few percent. */
const GZIP_LEVEL = 1;

export class GctraceWriter {
  private readonly file: AtomicFile;
  private readonly compressed: boolean;
  private readonly buffer = Buffer.allocUnsafe(BUFFER_BYTES + EVENT_BYTES);
  private length = 0;

  /** A name that ends in `.gz` is compressed. */
  constructor(path: string) {
    this.file = new AtomicFile(path);
    this.compressed = /\.gz$/i.test(path);
    this.textLine(`gctrace ${GCTRACE_VERSION} ${SEALED}`);
  }

  /** Sites count from 1, and are declared before their first use. */
  site(site: number, { file, line, function: name }: SourceFrame): void {
    const place = `${file === null ? NONE : JSON.stringify(file)} ${line ?? 0}`;
    this.textLine(`site ${site} ${place}${name === null ? '' : ` ${JSON.stringify(name)}`}`);
  }

  allocate(id: number, sizeBytes: number, slotCount: number, site: number): void {
    this.start('a').field(id).field(sizeBytes).field(slotCount).endAt(site);
  }

  allocatePrebuilt(id: number, sizeBytes: number, slotCount: number, site: number): void {
    this.start('prebuilt').field(id).field(sizeBytes).field(slotCount).endAt(site);
  }

  store(object: number, slot: number, value: number, site: number): void {
    this.start('w').field(object).field(slot).field(value).endAt(site);
  }

  retain(id: number): void {
    this.start('+').field(id).end();
  }

  release(id: number): void {
    this.start('-').field(id).end();
  }

  free(id: number): void {
    this.start('free').field(id).end();
  }

  setRoot(key: number, value: number): void {
    this.start('root').field(key).field(value).end();
  }

  removeRoot(key: number): void {
    this.start('unroot').field(key).end();
  }

  push(value: number): void {
    this.start('>').field(value).end();
  }

  pop(): void {
    this.start('<').end();
  }

  setStack(index: number, value: number): void {
    this.start('=').field(index).field(value).end();
  }

  addWeak(key: number, value: number): void {
    this.start('weak').field(key).field(value).end();
  }

  readWeak(key: number, value: number): void {
    this.start('deref').field(key).field(value).end();
  }

  removeWeak(key: number): void {
    this.start('unweak').field(key).end();
  }

  collect(site: number): void {
    this.start('collect').endAt(site);
  }

  switchThread(thread: number): void {
    this.start('thread').field(thread).end();
  }

  namePhase(name: string | null): void {
    this.textLine(name === null ? 'phase' : `phase ${JSON.stringify(name)}`);
  }

  note(message: string): void {
    this.textLine(`note ${JSON.stringify(message)}`);
  }

  commit(): void {
    this.start('end').end();
    this.flush();
    this.file.commit();
  }

  /** Does nothing after a commit. */
  discard(): void {
    this.file.discard();
  }

  private start(operation: string): this {
    for (let at = 0; at < operation.length; at++) this.buffer[this.length++] = operation.charCodeAt(at);
    return this;
  }

  private field(value: number): this {
    const { buffer } = this;
    buffer[this.length++] = SPACE;
    if (value < 0 || value > MAX_INT32) return this.start(String(value));
    let end = this.length + 1;
    for (let power = 10; power <= value; power *= 10) end++;
    for (let at = end - 1, rest = value | 0; at >= this.length; at--, rest = (rest / 10) | 0) {
      buffer[at] = ZERO + (rest % 10);
    }
    this.length = end;
    return this;
  }

  private endAt(site: number): void {
    if (site !== 0) this.field(site);
    this.end();
  }

  private end(): void {
    this.buffer[this.length++] = LF;
    if (this.length >= BUFFER_BYTES) this.flush();
  }

  private textLine(text: string): void {
    const bytes = Buffer.from(text);
    if (this.length + bytes.length > BUFFER_BYTES) {
      this.flush();
      this.emit(bytes);
    } else this.length += bytes.copy(this.buffer, this.length);
    this.end();
  }

  private flush(): void {
    this.emit(this.buffer.subarray(0, this.length));
    this.length = 0;
  }

  /** Each piece is a gzip member of its own, which lets a synchronous program stream: members concatenate. */
  private emit(bytes: Buffer): void {
    this.file.write(this.compressed ? gzipSync(bytes, { level: GZIP_LEVEL }) : bytes);
  }
}
