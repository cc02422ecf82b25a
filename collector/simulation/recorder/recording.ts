/**
 * One recording, for the command line and the editor alike: `start` runs the program, and `save` writes its trace.
 * Invariant: however the program ends, what it had logged becomes a valid trace.
 */
import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { preloadOption } from '../../files/node-launch';
import { packageFile } from '../../package-file';
import { InputError, UsageError } from '../../run/errors';
import { plural } from '../../run/format';
import type { Problem } from '../../run/run';
import type { SourceFrame } from '../../run/stacks';
import { formatBytes, KB, MB } from '../../run/units';
import { GctraceWriter } from '../traces/gctrace-writer';
import { type CatalogueEntry, filesAt, type ProcessFiles, type Settings, SETTINGS_VARIABLE } from './protocol';
import { type OnShare, writeTrace } from './trace/write-trace';

export interface RecordingRequest {
  /** Node or a tool that starts it, and its arguments. */
  readonly node: string;
  readonly args: readonly string[];
  /** The working folder. */
  readonly folder: string;
  /** The trace's absolute path. */
  readonly out: string;
  readonly include: readonly string[];
  readonly exclude: readonly string[];
}

/** One of the two is null. */
export interface Ending {
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

export const WHICH_TO_USE =
  'Profile a program to see why it grows or pauses on Node itself; record it to try other collectors on its objects.';

const NOTES = [
  `The pauses are simulated on an embedded collector, and are not Node's. ${WHICH_TO_USE}`,
  "Recorded from a Node program. Sizes are a model of V8's layout. Lifetimes are modelled too: an object is a root " +
    'until its last use, and then lives only through recorded references and module-level variables.',
  'Not seen: strings, numbers, the bytes of buffers, weak references, captured variables that are reassigned, and ' +
    'what Node and dependencies that were left out allocate, store or hold. Their objects count from the line that first meets them.',
];

const ENDS_EARLY = 'The recording stopped before the program could exit, so its last events may be missing.';
/** Next to nothing was seen if V8 allocated at least this much, and the trace has less than this share of it. */
const UNSEEN = { bytes: 32 * MB, share: 0.05 };

/** About the garbage that instrumenting a line makes, which is not the program's. */
const SITE_COST_BYTES = 32 * KB;

const sizeOf = (file: string): number => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;

export class Recording {
  private readonly scratch: string;

  /** Call `dispose` in the end. */
  constructor(private readonly request: RecordingRequest) {
    const { out, args, folder, include, exclude } = request;
    if ([...include, ...exclude].includes('')) throw new UsageError('A pattern cannot be empty.');
    if (/\.[cm]?[jt]s$/i.test(out) || args.some((argument) => path.resolve(folder, argument) === out)) {
      throw new UsageError(`${out} may be the program or its input, and would be overwritten. Name a .gctrace file.`);
    }
    if (fs.existsSync(out) && !fs.statSync(out).isFile()) {
      throw new InputError('Cannot write the trace here: it is not a file.', { file: out });
    }
    // A path that cannot be written should fail before the program runs.
    new GctraceWriter(out).discard();
    this.scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-record-'));
  }

  /** The environment in which a command is recorded. The user's own preloads come first, and are not. */
  environment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    const { folder, include, exclude } = this.request;
    const settings: Settings = { scratch: this.scratch, nodeOptions: env.NODE_OPTIONS, include, exclude, folder };
    const NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} ${preloadOption(packageFile('dist/recorder.js'))}`.trimStart();
    return { ...env, NODE_OPTIONS, [SETTINGS_VARIABLE]: JSON.stringify(settings) };
  }

  start({ env = process.env, stdio }: Pick<SpawnOptions, 'env' | 'stdio'>): {
    child: ChildProcess;
    ended: Promise<Ending>;
  } {
    const { node, args, folder } = this.request;
    const child = spawn(node, args, { cwd: folder, env: this.environment(env), stdio });
    const ended = new Promise<Ending>((resolve, reject) => {
      child.on('exit', (status, signal) => resolve({ status, signal }));
      child.on('error', ({ code, message }: NodeJS.ErrnoException) =>
        reject(new InputError(`Cannot run ${node}: ${code === 'ENOENT' ? 'it was not found' : message}.`)),
      );
    });
    return { child, ended };
  }

  /** How much the program has logged so far. */
  get loggedBytes(): number {
    return this.processes().reduce((bytes, { logFile }) => bytes + sizeOf(logFile), 0);
  }

  /** Call it once the program has ended. */
  async save(onShare: OnShare): Promise<{ objects: number; warnings: Problem[] }> {
    const processes = this.processes();
    if (processes.length === 0) {
      throw new InputError(
        'Node ended before it ran a program, so there is no trace. Recording needs Node 20.19 or later.',
      );
    }
    const recorded = processes
      .map((files) => ({ ...files, ...readCatalogue(files.catalogueFile) }))
      .filter(({ hasCode }) => hasCode)
      .sort((a, b) => sizeOf(b.logFile) - sizeOf(a.logFile));
    if (recorded.length === 0) {
      throw new InputError(
        'No file of the program was instrumented, so there is no trace. A dependency is recorded only if a pattern includes it.',
      );
    }
    const { logFile, frames, warnings } = recorded[0];
    const v8Bytes = recorded[0].v8Bytes - frames.size * SITE_COST_BYTES;
    const writer = new GctraceWriter(this.request.out);
    try {
      for (const note of NOTES) writer.note(note);
      for (const { file, line, message } of warnings) writer.note(`${file}${line ? `:${line}` : ''}: ${message}`);
      const { objects, bytes, isWhole } = await writeTrace(logFile, frames, writer, onShare);
      const caveats = [
        !isWhole && ENDS_EARLY,
        recorded.length > 1 && `${recorded.length} processes ran the program's code. The trace is of the busiest.`,
        v8Bytes >= UNSEEN.bytes &&
          bytes < UNSEEN.share * v8Bytes &&
          `The recorder saw next to nothing: ${plural(objects, 'object')} of ${formatBytes(bytes)}, where V8 allocated about ` +
            `${formatBytes(v8Bytes)}. It cannot see strings, Buffers or dependencies that were left out. "gclens profile" can.`,
      ].filter((caveat) => caveat !== false);
      for (const caveat of caveats) writer.note(caveat);
      writer.commit();
      return { objects, warnings: [...warnings, ...caveats.map((message) => ({ message }))] };
    } finally {
      writer.discard();
    }
  }

  dispose(): void {
    fs.rmSync(this.scratch, { recursive: true, force: true });
  }

  private processes(): ProcessFiles[] {
    const found: ProcessFiles[] = [];
    for (let files; fs.existsSync((files = filesAt(this.scratch, found.length)).catalogueFile);) found.push(files);
    return found;
  }
}

interface Catalogue {
  readonly frames: Map<number, SourceFrame>;
  readonly warnings: Problem[];
  /** Whether any of the program's files was loaded. */
  hasCode: boolean;
  v8Bytes: number;
}

function readCatalogue(file: string): Catalogue {
  const catalogue: Catalogue = { frames: new Map(), warnings: [], hasCode: false, v8Bytes: 0 };
  // A file can be compiled twice, and warn twice. What follows the last newline was cut short.
  for (const line of new Set(fs.readFileSync(file, 'utf8').split('\n').slice(0, -1))) {
    const entry = JSON.parse(line) as CatalogueEntry;
    catalogue.hasCode ||= !('v8Bytes' in entry);
    if ('v8Bytes' in entry) catalogue.v8Bytes = entry.v8Bytes;
    else if ('sites' in entry) for (const [site, frame] of entry.sites) catalogue.frames.set(site, frame);
    else catalogue.warnings.push({ message: entry.warning, file: entry.file, line: entry.line });
  }
  return catalogue;
}
