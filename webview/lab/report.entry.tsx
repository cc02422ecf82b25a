/** The page as an exported report, whose result is in the file. */
import { render } from 'preact';
import type { LabResult } from '../../collector/lab/model/results';
import { SaveImage } from '../kit/figure';
import { download, reportData } from '../kit/report';
import { App } from './app';

const result = JSON.parse(reportData()) as LabResult;
render(
  <SaveImage.Provider value={download}>
    <App state={{ title: result.title, result }} />
  </SaveImage.Provider>,
  document.getElementById('root') as HTMLElement,
);
