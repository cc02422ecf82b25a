/** The page in the editor. What it keeps includes its last state, from which a reloaded window shows it again. */
import { render } from 'preact';
import { SaveImage } from '../kit/figure';
import { App } from './app';
import { Host, type LabHost } from './host';
import type { FromLab, ToLab } from './protocol';

declare function acquireVsCodeApi(): {
  postMessage(message: FromLab): void;
  getState(): Record<string, unknown> | undefined;
  setState(state: Record<string, unknown>): void;
};

const vscode = acquireVsCodeApi();
const host: LabHost = {
  send: (message) => vscode.postMessage(message),
  recall: (key) => vscode.getState()?.[key],
  remember: (key, value) => vscode.setState({ ...vscode.getState(), [key]: value }),
};
const saveImage = (name: string, png: Uint8Array): void => host.send({ type: 'saveImage', name, png });

window.addEventListener('message', ({ data }: MessageEvent<ToLab>) => {
  host.remember('last', data);
  render(
    <Host.Provider value={host}>
      <SaveImage.Provider value={saveImage}>
        <App state={data.state} />
      </SaveImage.Provider>
    </Host.Provider>,
    document.getElementById('root') as HTMLElement,
  );
});
host.send({ type: 'ready' });
