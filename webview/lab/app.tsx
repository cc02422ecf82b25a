/** The page of a comparison, an experiment or a tuning, in the editor and as an exported report. */
import type { JSX } from 'preact';
import '../kit/base.css';
import { Button, Notice } from '../kit/controls';
import { ComparisonView } from './comparison/comparison-view';
import { ExperimentView } from './experiment/experiment-view';
import { useSend } from './host';
import './lab.css';
import { Place } from './parts';
import type { LabState } from './protocol';
import { TuningView } from './tuning-view';

export function App({ state }: { readonly state: LabState }): JSX.Element {
  const { title, result, progress, cancelled, error } = state;
  const send = useSend();
  const status = progress ? 'running' : error ? 'failed' : cancelled ? 'cancelled' : 'complete';
  return (
    <main class="stack" data-status={status}>
      <header class="bar">
        <h1>{title}</h1>
        {send && (
          <span class="tools">
            {progress ? (
              <Button look="toolbar" icon="debug-stop" label="Cancel" onClick={() => send({ type: 'cancel' })} />
            ) : (
              <Button look="toolbar" icon="refresh" label="Run Again" onClick={() => send({ type: 'runAgain' })} />
            )}
            <Button
              look="toolbar"
              icon="export"
              label="Export…"
              disabled={!result}
              onClick={() => send({ type: 'export' })}
            />
          </span>
        )}
      </header>
      {progress && (
        <div class="bar">
          <progress aria-label="Progress" value={progress.share ?? 0} />
          <span class="muted">{progress.text}</span>
        </div>
      )}
      {error && (
        <Notice kind="error">
          {error.message} <Place {...error} />
        </Notice>
      )}
      {cancelled && <Notice kind="info">Stopped early. Only the runs that had finished are shown.</Notice>}
      {result && 'warnings' in result && result.warnings.map((warning) => <Notice kind="warning">{warning}</Notice>)}
      {result?.kind === 'comparison' && <ComparisonView comparison={result} />}
      {result?.kind === 'experiment' && <ExperimentView result={result} />}
      {result?.kind === 'tuning' && <TuningView tuning={result} />}
    </main>
  );
}
