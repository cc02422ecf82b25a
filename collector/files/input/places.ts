/** Finds where a path's content is stored, and the files that a folder or an archive holds. */
import fs from 'node:fs/promises';
import path from 'node:path';
import { InputError } from '../../run/errors';
import type { InputListener } from '../format';
import { isTar, isZip, type Member, tarMembers, zipMembers } from './archive';
import { MAX_SET_FILES } from './limits';
import { Pass, type Place, unreadable } from './pass';

/** For a file that is read on the side, whose progress and warnings are not the run's. */
export const UNHEARD: InputListener = { progress: () => undefined, warn: () => undefined };

const SNIFFED_BYTES = 512;

/** The first bytes of a file's content, or all of them if there are fewer. */
export async function headOf(pass: Pass, length: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let readBytes = 0;
  for await (const chunk of pass.chunks()) {
    chunks.push(Buffer.from(chunk));
    if ((readBytes += chunk.length) >= length) break;
  }
  return Buffer.concat(chunks, Math.min(readBytes, length));
}

async function listArchive(place: Place): Promise<Member[] | undefined> {
  const pass = new Pass(place, UNHEARD);
  const head = await headOf(pass, SNIFFED_BYTES);
  if (isTar(head)) return tarMembers(new Pass(place, UNHEARD).chunks());
  if (!isZip(head) || pass.compressed) return undefined;
  const handle = await fs.open(place.diskPath);
  return zipMembers(handle).finally(() => handle.close());
}

/** An archive is listed once for all of its members. */
let listed: { readonly version: string; readonly members: Member[] } | undefined;

/** Gives nothing for a file that is no archive. */
async function membersOf(file: string): Promise<Member[] | undefined> {
  try {
    const { size, mtimeMs } = await fs.stat(file);
    const version = `${size} ${mtimeMs} ${file}`;
    const members = listed?.version === version ? listed.members : await listArchive({ path: file, diskPath: file });
    if (members) listed = { version, members };
    return members;
  } catch (error) {
    throw unreadable(error, file);
  }
}

/** The file itself, or else the archive that its path leads through. */
async function diskPathOf(file: string): Promise<string> {
  for (let outer = file; outer !== path.dirname(outer); outer = path.dirname(outer)) {
    const stats = await fs.stat(outer).catch(() => undefined);
    if (stats) return stats.isFile() ? outer : file;
  }
  return file;
}

/** An archive of one file stands for that file. */
export async function placeOf(file: string): Promise<Place> {
  const diskPath = await diskPathOf(file);
  const members = await membersOf(diskPath);
  if (diskPath === file) return { path: file, diskPath, member: members?.length === 1 ? members[0] : undefined };
  const member = members?.findLast(({ name }) => path.join(diskPath, name) === path.normalize(file));
  if (!member) throw unreadable({ code: 'ENOENT' }, file);
  return { path: file, diskPath, member };
}

/** The paths of the files in a folder, or in an archive that has other than one. Nothing for any other file. */
export async function filesIn(container: string): Promise<string[] | undefined> {
  const stats = await fs.stat(container).catch(() => undefined);
  if (!stats?.isDirectory()) {
    const members = stats?.isFile() ? await membersOf(container) : undefined;
    return members?.length === 1 ? undefined : members?.map(({ name }) => path.join(container, name));
  }
  const entries = await fs.readdir(container, { withFileTypes: true }).catch((error: unknown) => {
    throw unreadable(error, container);
  });
  const files = entries.filter((entry) => !entry.isDirectory() && !entry.name.startsWith('.'));
  if (files.length <= MAX_SET_FILES) return files.map(({ name }) => path.join(container, name));
  throw new InputError(`The folder holds more than ${MAX_SET_FILES.toLocaleString('en')} files.`, { file: container });
}
