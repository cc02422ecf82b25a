/** The extension's end of `webview/lab/protocol.ts`: one panel that runs one job and shows its result as it grows. */
import * as vscode from 'vscode';
import { isRecorded } from '../../collector/lab/inputs';
import { collectorFlags } from '../../collector/lab/model/describe';
import type { LabResult } from '../../collector/lab/model/results';
import { packageFile } from '../../collector/package-file';
import { toProblem } from '../../collector/run/failures';
import type { RunRequest } from '../../collector/run/request';
import type { FromLab, LabState, ToLab } from '../../webview/lab/protocol';
import { showFailure } from '../feedback';
import { saveImage } from '../files';
import { loadPage } from '../panels/page';
import type { Services } from '../services';
import { askToExportResult } from './export';
import { authorize, type Job, runJob, titleOfJob } from './jobs';

export const LAB_VIEW_TYPE = 'gclens.lab';
/** Drawing takes a core, so the page is not told of each of many short runs. */
const UPDATE_INTERVAL_MS = 400;
/** A page that is hidden at once never loads. */
const MAX_LOAD_WAIT_MS = 3000;
const COPIED_NOTICE_MS = 3000;

function requestAt(result: LabResult | undefined, index: number): RunRequest | undefined {
  if (!result) return undefined;
  const rows = result.kind === 'comparison' ? result.runs : result.kind === 'tuning' ? result.trials : result.points;
  return rows[index]?.request;
}

export class LabPanel {
  private state: Omit<LabState, 'title'> = {};
  /** Builds a result that is newer than the state's. */
  private soFar: (() => LabResult) | undefined;
  private controller: AbortController | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** Loading the page takes a core, which would spoil the first run's times. */
  private readonly loaded: Promise<unknown>;

  constructor(
    readonly host: vscode.WebviewPanel,
    readonly job: Job,
    private readonly services: Services,
  ) {
    host.onDidDispose(() => {
      clearTimeout(this.timer);
      this.controller?.abort();
      this.controller = undefined;
    });
    host.webview.onDidReceiveMessage((message: FromLab) => this.receive(message).catch(showFailure));
    this.loaded = new Promise((resolve) => {
      host.webview.onDidReceiveMessage(resolve);
      setTimeout(resolve, MAX_LOAD_WAIT_MS);
    });
    host.iconPath = vscode.Uri.file(packageFile('extension/media/icon.svg'));
    loadPage(host.webview, 'lab');
  }

  /** Shows what the page had before a reload, and runs nothing. */
  restore({ progress, ...state }: LabState): void {
    this.state = { ...state, cancelled: state.cancelled || progress !== undefined };
    this.send();
  }

  async run(): Promise<void> {
    this.controller?.abort();
    const controller = (this.controller = new AbortController());
    const { signal } = controller;
    const update = (state: LabPanel['state'], soFar = this.soFar): void => {
      if (this.controller !== controller) return;
      [this.state, this.soFar] = [{ ...this.state, ...state }, soFar];
      this.timer ??= setTimeout(() => this.send(), UPDATE_INTERVAL_MS);
    };
    [this.state, this.soFar] = [{ progress: { text: 'Waiting for a free core' } }, undefined];
    this.send();
    await this.loaded;
    try {
      const onProgress = (progress: LabState['progress']): void => update({ progress });
      const result = await runJob(this.job, { authorize, signal, onProgress }, (soFar) => update({}, soFar));
      update({ progress: undefined, cancelled: signal.aborted }, () => result);
    } catch (error) {
      update({ progress: undefined, error: toProblem(error) });
    }
  }

  private send(): void {
    clearTimeout(this.timer);
    if (this.soFar) this.state = { ...this.state, result: this.soFar() };
    this.timer = this.soFar = undefined;
    const { job, state } = this;
    const title = state.result?.title ?? titleOfJob(job);
    void this.host.webview.postMessage({ job, state: { ...state, title } } satisfies ToLab);
  }

  private async openRun(request: RunRequest | undefined): Promise<void> {
    if (!request) return;
    if (await isRecorded(request.input)) return this.services.openFile(vscode.Uri.file(request.input));
    this.services.showRun(authorize(request));
  }

  private async receive(message: FromLab): Promise<unknown> {
    const { result } = this.state;
    switch (message.type) {
      case 'ready':
        return this.send();
      case 'cancel':
        return this.controller?.abort();
      case 'runAgain':
        return this.run();
      case 'export':
        return result && askToExportResult(result, titleOfJob(this.job));
      case 'openRun':
        return this.openRun(requestAt(result, message.index));
      case 'copyFlags':
        await vscode.env.clipboard.writeText(collectorFlags(requestAt(result, message.index) ?? { input: '' }));
        return vscode.window.setStatusBarMessage('Copied the flags.', COPIED_NOTICE_MS);
      case 'openSource':
        return this.services.openSource({ file: message.file, line: message.line });
      case 'saveImage':
        return saveImage(message.name, message.png);
    }
  }
}
