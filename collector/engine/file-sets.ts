/** A folder or an archive as an input: it stands for the files in it that belong together. */
import path from 'node:path';
import type { Format, InputListener } from '../files/format';
import { EmptyFile, openInput, UNHEARD } from '../files/input/open';
import { filesIn } from '../files/input/places';
import { InputError } from '../run/errors';
import type { RunRequest } from '../run/request';
import { findFormat } from './formats';
import { familyOf } from './joining';

const NAMES_LISTED = 5;

function listed(files: readonly string[]): string {
  const names = files.slice(0, NAMES_LISTED).map((file) => path.basename(file));
  return names.join(', ') + (files.length > NAMES_LISTED ? ` and ${files.length - NAMES_LISTED} more` : '');
}

/** Those of the format that most of the bytes have. */
async function chooseFiles(container: string, files: readonly string[], listener: InputListener): Promise<string[]> {
  const sets = new Map<Format, { files: string[]; bytes: number }>();
  const others: string[] = [];
  for (const name of files.toSorted(new Intl.Collator('en', { numeric: true }).compare)) {
    try {
      const { format, file } = await findFormat(await openInput(name, UNHEARD));
      const { files = [], bytes = 0 } = sets.get(familyOf(format)) ?? {};
      sets.set(familyOf(format), { files: [...files, name], bytes: bytes + file.storedBytes });
    } catch (error) {
      if (!(error instanceof InputError) || files.length === 1) throw error;
      if (!(error instanceof EmptyFile)) others.push(name);
    }
  }
  const [chosen, ...rest] = [...sets.values()].sort((a, b) => b.bytes - a.bytes);
  if (sets.size === 0) {
    const held = others.length > 0 ? `: it holds ${listed(others)}` : '';
    throw new InputError(`There is no file in it that GC Lens reads${held}.`, { file: container });
  }
  const leftOut = [...rest.flatMap((set) => set.files), ...others];
  if (leftOut.length > 0) {
    listener.warn(`Left out of ${path.basename(container)}, as unreadable or of another kind: ${listed(leftOut)}.`);
  }
  return chosen.files;
}

/** The request with files in the place of each folder and archive. */
export async function withFiles(request: RunRequest, listener: InputListener): Promise<RunRequest> {
  const named = [request.input, ...(request.companions ?? [])];
  const files: string[] = [];
  for (const name of named) {
    const inside = path.isAbsolute(name) ? await filesIn(name) : undefined;
    files.push(...(inside ? await chooseFiles(name, inside, listener) : [name]));
  }
  const [input, ...companions] = files;
  return { ...request, input, ...(companions.length > 0 && { companions }) };
}
