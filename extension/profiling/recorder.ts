/** "Record Current File": runs a program under the recorder, without a shell, and opens its trace. */
import type { ChildProcess } from 'node:child_process';
import path from 'node:path';
import * as vscode from 'vscode';
import { CancelledError } from '../../collector/engine/client';
import { formatProblem } from '../../collector/run/failures';
import { formatBytes } from '../../collector/run/units';
import { JAVASCRIPT_FILE } from '../../collector/simulation/program-files';
import { type Ending, Recording } from '../../collector/simulation/recorder/recording';
import { command, inform, withCancellableProgress } from '../feedback';
import { freePath, targetFile } from '../files';
import { requireTrust } from '../runs/trust';
import type { Services } from '../services';
import { findNode, savedProgram } from './node-program';

const PROGRESS_INTERVAL_MS = 250;
/** How long a program has to act on Ctrl-C before it is killed. */
const STOP_GRACE_MS = 2000;
/** A program that prints without end must not fill the editor's memory. */
const MAX_OUTPUT_CHARACTERS = 1 << 20;

function showOutputOf(child: ChildProcess, output: vscode.OutputChannel): void {
  let room = MAX_OUTPUT_CHARACTERS;
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      if (room <= 0) return;
      output.append(text.slice(0, room));
      room -= text.length;
      if (room <= 0) output.appendLine('\n(Further output is left out.)');
    });
  }
}

class Recorder implements vscode.Disposable {
  /** Each ends a program that is still running, and removes its scratch files. */
  private readonly cleanUps = new Set<() => void>();

  constructor(private readonly services: Services) {}

  dispose(): void {
    for (const cleanUp of this.cleanUps) cleanUp();
  }

  async recordFile(uri: vscode.Uri | undefined): Promise<void> {
    if (!(await requireTrust('Recording a program'))) return;
    const saved = await savedProgram(uri, 'record');
    if (!saved) return;

    const { output, openFile } = this.services;
    const { program, folder } = saved;
    const name = path.basename(program);
    // An earlier recording is what a fix is compared with.
    const out = freePath(program.replace(JAVASCRIPT_FILE, ''), '.gctrace');
    const { node, env } = findNode();
    const settings = vscode.workspace.getConfiguration('gclens.record', uri);
    const recording = new Recording({
      node,
      args: [program],
      folder,
      out,
      include: settings.get<string[]>('include', []),
      exclude: settings.get<string[]>('exclude', []),
    });

    output.appendLine(`Recording ${program} with ${node}`);
    const { child, ended } = recording.start({ env, stdio: ['ignore', 'pipe', 'pipe'] });
    const cleanUp = (): void => {
      child.kill('SIGKILL');
      recording.dispose();
      this.cleanUps.delete(cleanUp);
    };
    this.cleanUps.add(cleanUp);
    try {
      showOutputOf(child, output);
      const { status } = await follow(name, recording, child, ended);
      if (status) void this.reportStatus(name, status);
      const { warnings } = await withCancellableProgress(`Writing the trace of ${name}`, (report, token) =>
        recording.save((share) => {
          if (token.isCancellationRequested) throw new CancelledError();
          report({ share, text: path.basename(out) });
        }),
      );
      for (const warning of warnings) output.appendLine(formatProblem(warning));
    } finally {
      cleanUp();
    }
    await openFile(vscode.Uri.file(out));
  }

  private async reportStatus(name: string, status: number): Promise<void> {
    if (await inform(`${name} exited with status ${status}.`, 'Show Output')) this.services.output.show();
  }
}

/** Cancel is Ctrl-C: it stops the program and keeps the recording, which is how a server is recorded. */
function follow(name: string, recording: Recording, child: ChildProcess, ended: Promise<Ending>): Promise<Ending> {
  return withCancellableProgress(`Recording ${name}`, async (report, token) => {
    const timers = [
      setInterval(
        () => report({ text: `${formatBytes(recording.loggedBytes)} so far. Cancel stops it and opens the trace.` }),
        PROGRESS_INTERVAL_MS,
      ),
    ];
    token.onCancellationRequested(() => {
      child.kill('SIGINT');
      timers.push(setTimeout(() => child.kill('SIGKILL'), STOP_GRACE_MS));
    });
    try {
      return await ended;
    } finally {
      timers.forEach(clearTimeout);
    }
  });
}

export function registerRecorder(services: Services): vscode.Disposable[] {
  const recorder = new Recorder(services);
  return [recorder, command('gclens.recordCurrentFile', (uri?: unknown) => recorder.recordFile(targetFile(uri)))];
}
