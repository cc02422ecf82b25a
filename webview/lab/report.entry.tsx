/** The page as an exported report, whose result is in the file. */
import { render } from 'preact';
import type { LabResult } from '../../collector/lab/model/results';
import { SaveImage } from '../kit/figure';
import { App } from './app';
import './report.css';

function download(name: string, png: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([png.slice()], { type: 'image/png' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.png` }).click();
}

// Canvases are redrawn when the body's class changes, as it does with the editor's theme.
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => document.body.classList.toggle('switched'));

const result = JSON.parse(document.getElementById('result')?.textContent ?? '') as LabResult;
render(
  <SaveImage.Provider value={download}>
    <App state={{ title: result.title, result }} />
  </SaveImage.Provider>,
  document.getElementById('root') as HTMLElement,
);
