/** Writing a file whole or not at all. Invariant: the target is untouched until every byte is safely on disk. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../run/errors';

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENOENT: 'its folder does not exist',
  EACCES: 'permission is denied',
  EROFS: 'the disk is read-only',
};

const isFolder = (file: string): boolean => fs.existsSync(file) && fs.statSync(file).isDirectory();

/** Renaming onto a link would replace it, so the file behind it is what is written. */
const behindLinks = (file: string): string => (fs.existsSync(file) ? fs.realpathSync(file) : file);

/** Whether writing the target would replace one of these files, under any name. */
export function wouldOverwrite(target: string, files: readonly (string | undefined)[]): boolean {
  const written = behindLinks(target);
  return files.some((file) => file !== undefined && behindLinks(file) === written);
}

function obstacleTo(target: string): string | undefined {
  if (!isFolder(path.dirname(target))) return CAUSES.ENOENT;
  if (isFolder(target)) return 'it is a folder';
  return fs.existsSync(target) && !fs.statSync(target).isFile() ? 'it is a device or a pipe' : undefined;
}

const cannotWrite = (file: string, cause: string): InputError =>
  new InputError(`Cannot write the file: ${cause}.`, { file });

/** Refuses what a rename could not reach, or would destroy. */
export function checkTarget(target: string): void {
  const obstacle = obstacleTo(target);
  if (obstacle) throw cannotWrite(target, obstacle);
}

/** Where the bytes go until they are committed. Whoever ends a writing thread by force removes it. */
export function partialPathFor(target: string): string {
  const { dir, base } = path.parse(behindLinks(target));
  return path.join(dir, `.${base}.${process.pid}.partial`);
}

export class AtomicFile {
  private readonly partial: string;
  private descriptor: number | undefined;

  constructor(private readonly target: string) {
    checkTarget(target);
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
      fs.renameSync(this.partial, behindLinks(this.target));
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
      throw cannotWrite(this.target, CAUSES[code] ?? message);
    }
  }
}

export function writeFileAtomically(target: string, data: Uint8Array | string): void {
  const file = new AtomicFile(target);
  file.write(data);
  file.commit();
}
