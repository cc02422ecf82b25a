/**
 * One recording, for the command line and the editor alike: `start` runs the program, and `save` writes its trace.
 * Invariant: however the program ends, what it had logged becomes a valid trace.
 */
import { type ChildProcess, spawn, type SpawnOptions } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { packageFile } from '../../package-file';
import { InputError, UsageError } from '../../run/errors';
import type { Problem } from '../../run/run';
import type { SourceFrame } from '../../run/stacks';
import { GctraceWriter } from '../traces/gctrace-writer';
import { type CatalogueEntry, type Settings, SETTINGS_VARIABLE } from './protocol';
import { type OnShare, writeTrace } from './trace/write-trace';

export interface RecordingRequest {
  /** The Node executable, and its arguments. */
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

const NOTES = [
  "Recorded from a Node program. Sizes are a model of V8's layout. Lifetimes are modelled too: an object is a root " +
    'until its last use, and then lives only through recorded references and module-level variables.',
  'Not seen: strings, numbers, the bytes of buffers, weak references, captured variables that are reassigned, and ' +
    'what Node and dependencies that were left out allocate, store or hold. Their objects count from the line that first meets them.',
];

const ENDS_EARLY = 'The recording stopped before the program could exit, so its last events may be missing.';

export class Recording {
  private readonly scratch: string;
  private readonly settings: Settings;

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
    const [logFile, catalogueFile] = ['events', 'catalogue'].map((name) => path.join(this.scratch, name));
    this.settings = { logFile, catalogueFile, include, exclude, folder };
  }

  start({ env = process.env, stdio }: Pick<SpawnOptions, 'env' | 'stdio'>): {
    child: ChildProcess;
    ended: Promise<Ending>;
  } {
    const { node, args, folder } = this.request;
    const child = spawn(node, [`--require=${packageFile('dist/recorder.js')}`, ...args], {
      cwd: folder,
      env: { ...env, [SETTINGS_VARIABLE]: JSON.stringify(this.settings) },
      stdio,
    });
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
    return fs.statSync(this.settings.logFile, { throwIfNoEntry: false })?.size ?? 0;
  }

  /** Call it once the program has ended. */
  async save(onShare: OnShare): Promise<{ objects: number; warnings: Problem[] }> {
    const { logFile, catalogueFile } = this.settings;
    if (!fs.existsSync(catalogueFile)) {
      throw new InputError(
        'Node ended before it ran a program, so there is no trace. Recording needs Node 20.19 or later.',
      );
    }
    if (fs.statSync(catalogueFile).size === 0) {
      throw new InputError(
        'No file of the program was instrumented, so there is no trace. A dependency is recorded only if a pattern includes it.',
      );
    }
    const { frames, warnings } = readCatalogue(catalogueFile);
    const writer = new GctraceWriter(this.request.out);
    try {
      for (const note of NOTES) writer.note(note);
      for (const { file, line, message } of warnings) writer.note(`${file}${line ? `:${line}` : ''}: ${message}`);
      const { objects, isWhole } = await writeTrace(logFile, frames, writer, onShare);
      if (!isWhole) writer.note(ENDS_EARLY);
      writer.commit();
      return { objects, warnings: isWhole ? warnings : [...warnings, { message: ENDS_EARLY }] };
    } finally {
      writer.discard();
    }
  }

  dispose(): void {
    fs.rmSync(this.scratch, { recursive: true, force: true });
  }
}

function readCatalogue(file: string): { frames: Map<number, SourceFrame>; warnings: Problem[] } {
  const frames = new Map<number, SourceFrame>();
  const warnings: Problem[] = [];
  // A file can be compiled twice, and warn twice. What follows the last newline was cut short.
  for (const line of new Set(fs.readFileSync(file, 'utf8').split('\n').slice(0, -1))) {
    const entry = JSON.parse(line) as CatalogueEntry;
    if ('sites' in entry) for (const [site, frame] of entry.sites) frames.set(site, frame);
    else warnings.push({ message: entry.warning, file: entry.file, line: entry.line });
  }
  return { frames, warnings };
}
