/** Finds on this machine the source files that a run names, wherever it was recorded. */
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { classOfPath, JvmSources, mayLieAt } from '../../collector/measurement/jvm/sources';
import { builtinWorkloads } from '../../collector/simulation/workload/builtins';
import { inform } from '../feedback';
import { diskPath, workspaceRoots } from '../files';
import { inert } from '../text';
import { baseNameOf, bestMatches, reroot, sharedTail } from './paths';

const KEY = 'locatedFiles';
const MAX_LOCATED = 100;
const MAX_NAMESAKES = 200;
/** The workspace's classes are listed again after this long, as files come and go. */
const INDEX_LIFE_MS = 60_000;
/** `samples/workloads/NAME`: a built-in workload of any installation. */
const BUILTIN_SEGMENTS = 3;
/** To look at such a path, Windows would contact the host that it names. */
const NETWORK_PATH = /^[\\/]{2}/;

type Located = readonly [recorded: string, found: string];

async function isFile(file: string): Promise<boolean> {
  return (await fs.stat(file).catch(() => undefined))?.isFile() === true;
}

export class Locator {
  private readonly located = new vscode.EventEmitter<void>();
  /** The user has shown where a file is, which may be true of its neighbours too. */
  readonly onDidLocate = this.located.event;
  private indexed: { readonly sources: JvmSources; readonly atMs: number } | undefined;

  constructor(private readonly state: vscode.Memento) {}

  /**
   * The files that a recorded path may mean: one if it is clear.
   * @param input The file that names it, from whose folder a relative path may start.
   */
  async find(file: string, input = ''): Promise<string[]> {
    const folders = [...(path.isAbsolute(input) ? [path.dirname(input)] : []), ...workspaceRoots()];
    const asWritten = path.isAbsolute(file) ? [file] : folders.map((folder) => path.join(folder, file));
    const likely = [
      ...(NETWORK_PATH.test(file) ? [] : asWritten),
      ...this.known.flatMap(([recorded, found]) => reroot(file, recorded, found) ?? []),
    ];
    for (const candidate of likely) if (await isFile(candidate)) return [path.normalize(candidate)];

    const className = classOfPath(file);
    const declaring = className ? this.jvmSources.filesOf(className) : [];
    if (declaring.length > 0) return declaring.map((source) => source.file);

    // Whatever a glob would read as syntax, or another system would spell otherwise, is left to `bestMatches`.
    const pattern = baseNameOf(file).replace(/[^\w .-]+/g, '*');
    const namesakes = await vscode.workspace.findFiles(`**/${pattern}`, undefined, MAX_NAMESAKES);
    const builtins = builtinWorkloads().filter((builtin) => sharedTail(file, builtin.file) >= BUILTIN_SEGMENTS);
    const matches = bestMatches(
      file,
      namesakes.map((uri) => uri.fsPath).filter((namesake) => !className || mayLieAt(namesake, file)),
    );
    return matches.length > 0 ? matches : builtins.map((builtin) => builtin.file);
  }

  /** Has the user choose among the candidates, or else browse for the file, and remembers the answer. */
  async ask(file: string, candidates: readonly string[]): Promise<string | undefined> {
    const title = inert(`Locate ${file}`);
    let found: string | undefined;
    if (candidates.length > 0) {
      const items = candidates.map((each) => ({ label: inert(vscode.workspace.asRelativePath(each)), each }));
      found = (await vscode.window.showQuickPick(items, { title, placeHolder: 'Several files have this name' }))?.each;
    } else if (await inform(`${file} is not on this machine or in the workspace.`, 'Locate File…')) {
      found = (await vscode.window.showOpenDialog({ title }))?.map(diskPath)[0];
    }
    if (found === undefined) return undefined;
    await this.state.update(KEY, [[file, found], ...this.known].slice(0, MAX_LOCATED));
    this.located.fire();
    return found;
  }

  private get jvmSources(): JvmSources {
    if (!this.indexed || Date.now() - this.indexed.atMs > INDEX_LIFE_MS) {
      this.indexed = { sources: new JvmSources(workspaceRoots()), atMs: Date.now() };
    }
    return this.indexed.sources;
  }

  private get known(): readonly Located[] {
    return this.state.get(KEY, []);
  }
}
