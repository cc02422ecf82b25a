/** The extension's end of the protocol, played by the report itself from the Run that is in its file. */
import { answerQuery } from '../../collector/analysis/queries/answer';
import { unpackRun } from '../../collector/run/packing';
import type { Run } from '../../collector/run/run';
import { download, reportData } from '../kit/report';
import type { FromPanel, ToPanel } from '../protocol';

async function readRun(): Promise<Run> {
  const gzipped = new Blob([Uint8Array.from(atob(reportData()), (character) => character.charCodeAt(0))]);
  const packed = await new Response(gzipped.stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer();
  return unpackRun(new Uint8Array(packed), (data) => data as Run);
}

const loading = readRun();
const post = (data: ToPanel): boolean => window.dispatchEvent(new MessageEvent('message', { data }));

async function receive(message: FromPanel): Promise<void> {
  const run = await loading;
  if (message.type === 'saveImage') download(message.name, message.png);
  if (message.type === 'ready') {
    const cannotRerun = 'A report cannot run its program again.';
    const state = { title: run.input.name, revision: 1, generation: 1, following: false, collectors: [], cannotRerun };
    post({ type: 'state', state: { ...state, standalone: true } });
  }
  if (message.type === 'request' && message.request.type === 'query') {
    post({ type: 'response', id: message.id, result: answerQuery(run, message.request.query) });
  }
}

Object.assign(window, {
  acquireVsCodeApi: () => ({ postMessage: receive, getState: () => undefined, setState: () => undefined }),
});
