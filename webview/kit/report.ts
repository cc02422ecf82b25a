/** What a page needs outside the editor, as an exported report: a theme, its data, and somewhere to save pictures. */
import './report.css';

export const reportData = (): string => document.getElementById('result')?.textContent ?? '';

export function download(name: string, png: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([png.slice()], { type: 'image/png' }));
  Object.assign(document.createElement('a'), { href, download: `${name}.png` }).click();
}

// Canvases are redrawn when the body's class changes, as it does with the editor's theme.
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => document.body.classList.toggle('switched'));
