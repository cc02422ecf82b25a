/** Finds on this machine the source files that a trace or a profile names. It reads folders' listings, never a file. */
import fs from 'node:fs';
import path from 'node:path';

/** Past this many entries the rest of a workspace, which is its deepest part, is not searched. */
const MAX_INDEXED_ENTRIES = 100_000;
const UNSEARCHED_FOLDER = /^(\.|node_modules$)/;
const ABSOLUTE = /^([A-Za-z]:)?[\\/]/;
const NETWORK_SHARE = /^[\\/]{2}/;
const SYSTEM_HEADER = /^\/usr\/(local\/)?(include|lib)/;

export interface FoundSource {
  /** Absolute if the file was found, else as the trace has it. */
  readonly file: string;
  readonly inWorkspace: boolean;
}

interface WorkspaceFile {
  readonly file: string;
  /** Of its path from its root. */
  readonly segments: readonly string[];
}

/** A network share is never looked at: on Windows that alone would connect to the host that the trace names. */
export function isLocalFile(file: string): boolean {
  try {
    return !NETWORK_SHARE.test(file) && fs.statSync(file, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    return false;
  }
}

function listing(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The files under these roots by name, shallowest first. */
export function indexByName(roots: readonly string[]): Map<string, WorkspaceFile[]> {
  const index = new Map<string, WorkspaceFile[]>();
  const folders: WorkspaceFile[] = roots.map((file) => ({ file, segments: [] }));
  let entries = 0;
  for (const folder of folders) {
    for (const entry of listing(folder.file)) {
      if (++entries > MAX_INDEXED_ENTRIES) return index;
      const found = { file: path.join(folder.file, entry.name), segments: [...folder.segments, entry.name] };
      if (entry.isDirectory()) {
        if (!UNSEARCHED_FOLDER.test(entry.name)) folders.push(found);
      } else if (index.get(entry.name)?.push(found) === undefined) index.set(entry.name, [found]);
    }
  }
  return index;
}

const endsWith = (whole: readonly string[], tail: readonly string[]): boolean =>
  tail.every((segment, at) => whole[whole.length - tail.length + at] === segment);

export class SourceFinder {
  private readonly found = new Map<string, FoundSource>();
  private index: Map<string, WorkspaceFile[]> | undefined;

  constructor(
    private readonly inputPath: string,
    private readonly roots: readonly string[] = [],
  ) {}

  find(recorded: string): FoundSource {
    let source = this.found.get(recorded);
    if (!source) this.found.set(recorded, (source = this.search(recorded)));
    return source;
  }

  /** The workspace's files of this name, shallowest first. */
  named(name: string): string[] {
    return this.namesakes(name).map(({ file }) => file);
  }

  private namesakes(name: string): WorkspaceFile[] {
    return (this.index ??= indexByName(this.roots)).get(name) ?? [];
  }

  private search(recorded: string): FoundSource {
    const beside = path.resolve(path.dirname(this.inputPath), recorded);
    if (isLocalFile(beside)) {
      return { file: beside, inWorkspace: this.roots.some((root) => beside.startsWith(path.join(root, path.sep))) };
    }
    const file = this.reRoot(recorded);
    return { file: file ?? recorded, inWorkspace: file !== undefined };
  }

  /**
   * A relative path must be the whole tail of a workspace file's, so that glibc's `./libio/genops.c` is not taken for
   * the user's `genops.c`. An absolute one, from another machine, must end in a file's whole path from its root.
   */
  private reRoot(recorded: string): string | undefined {
    if (SYSTEM_HEADER.test(recorded)) return undefined;
    const segments = path.posix
      .normalize(recorded.replaceAll('\\', '/'))
      .split('/')
      .filter((segment) => segment !== '..');
    const namesakes = this.namesakes(segments[segments.length - 1]);
    return ABSOLUTE.test(recorded)
      ? namesakes.findLast((candidate) => endsWith(segments, candidate.segments))?.file
      : namesakes.find((candidate) => endsWith(candidate.segments, segments))?.file;
  }
}
