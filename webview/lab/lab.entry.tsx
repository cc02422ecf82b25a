/** The page in the editor. What it keeps includes its last state, from which a reloaded window shows it again. */
import { render } from 'preact';
import { connectToEditor } from '../kit/editor';
import { SaveImage } from '../kit/figure';
import { App } from './app';
import { Host } from './host';
import type { FromLab, ToLab } from './protocol';

const host = connectToEditor<FromLab>();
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
