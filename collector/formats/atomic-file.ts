/** Writing a file whole or not at all. Invariant: the target is untouched until every byte is safely on disk. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../heap/errors';

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENOENT: 'its folder does not exist',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
  EISDIR: 'it is a folder',
};

/** Where the bytes go until they are committed. Whoever ends a writing thread by force removes it. */
export function partialPathFor(target: string): string {
  return path.join(path.dirname(target), `.${path.basename(target)}.${process.pid}.partial`);
}

export class AtomicFile {
  private readonly partial: string;
  private descriptor: number | undefined;

  constructor(private readonly target: string) {
    this.partial = partialPathFor(target);
    this.attempt(() => (this.descriptor = fs.openSync(this.partial, 'w')));
  }

  write(data: Uint8Array | string): void {
    this.attempt(() => fs.writeFileSync(this.descriptor as number, data));
  }

  commit(): void {
    this.attempt(() => {
      fs.fsyncSync(this.descriptor as number);
      this.close();
      fs.renameSync(this.partial, this.target);
    });
  }

  /** Does nothing after a commit. */
  discard(): void {
    if (this.descriptor === undefined && !fs.existsSync(this.partial)) return;
    this.close();
    fs.rmSync(this.partial, { force: true });
  }

  private close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.discard();
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw new InputError(`Cannot write the file: ${CAUSES[code] ?? message}.`, { file: this.target });
    }
  }
}

export function writeFileAtomically(target: string, data: Uint8Array | string): void {
  const file = new AtomicFile(target);
  file.write(data);
  file.commit();
}
