/** The top of the page: what was run, what can be done with it, how far it has got, and what went wrong. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Overview } from '../../collector/analysis/queries/overview';
import { formatValue } from '../../collector/run/format';
import type { Progress } from '../../collector/run/request';
import { isMeasured, type Problem } from '../../collector/run/run';
import { Button, Notice, Notices } from '../kit/controls';
import { placeOf } from '../kit/link';
import type { PanelState } from '../protocol';
import { send } from './host';
import { PlaceLink } from './links';
import { OptionsForm } from './options-form';

interface HeaderProps {
  readonly state: PanelState;
  readonly run?: Overview;
}

function ProblemNotice({ problem, index }: { readonly problem: Problem; readonly index?: number }): JSX.Element {
  return (
    <Notice kind="error">
      {problem.message}{' '}
      {problem.file && (
        <PlaceLink title={problem.file} onClick={() => send({ type: 'openError', index })}>
          {placeOf(problem)}
        </PlaceLink>
      )}
    </Notice>
  );
}

function ProgressBar({ progress }: { readonly progress: Progress }): JSX.Element {
  return (
    <div class="bar">
      <progress aria-label="Progress" value={progress.share} />
      <span class="muted">{progress.text}</span>
      <Button label="Cancel" onClick={() => send({ type: 'cancel' })} />
    </div>
  );
}

function InputControls({ state, run }: Required<HeaderProps>): JSX.Element {
  const { streams, kind } = run.input;
  return (
    <>
      {streams && streams.names.length > 1 && (
        <select
          class="streams"
          aria-label="Heap"
          title={`This ${kind} holds several heaps`}
          value={streams.shown}
          onChange={({ currentTarget }) => send({ type: 'rerun', changes: { stream: currentTarget.value } })}
        >
          {streams.names.map((name) => (
            <option value={name}>{name}</option>
          ))}
        </select>
      )}
      {kind === 'log' && state.cannotRerun === undefined && (
        <Button
          look="toolbar"
          icon="pulse"
          label="Follow"
          title="Keep reading as the log grows"
          pressed={state.following}
          onClick={() => send({ type: 'rerun', changes: { follow: !state.following } })}
        />
      )}
    </>
  );
}

const COMMANDS = [
  { command: 'compare', icon: 'git-compare', label: 'Compare', title: 'Compare with another run or collector' },
  { command: 'tune', icon: 'dashboard', label: 'Tune', title: 'Search for better options' },
  { command: 'save', icon: 'save', label: 'Save', title: 'Save this run as a .gcrun file' },
  { command: 'export', icon: 'export', label: 'Export', title: 'Export for other tools' },
] as const;

const RUNTIME_NAMES: Partial<Record<string, string>> = { jvm: 'Java', v8: 'V8', go: 'Go', pypy: 'PyPy', qcgc: 'PyPy' };

/** Whose pauses these are. */
function originOf(run: Overview): string {
  const { collector, runtime, input } = run;
  if (!isMeasured(run)) return `simulated on ${collector?.name}${input.kind === 'trace' ? ` · ${input.format}` : ''}`;
  const where = [runtime && (RUNTIME_NAMES[runtime.name] ?? runtime.name), runtime?.version].filter(Boolean).join(' ');
  return [`measured on ${where || input.format}`, collector && !where.startsWith(collector.name) && collector.name]
    .filter(Boolean)
    .join(' · ');
}

export function Header({ state, run }: HeaderProps): JSX.Element {
  const [optionsShown, setOptionsShown] = useState(false);
  const measured = run !== undefined && isMeasured(run);
  const hasActions = run && state.onlyArena === undefined && !state.standalone;
  const canRerun = state.cannotRerun === undefined;
  const changed = Object.entries({ ...run?.request.args, ...run?.request.options });
  const subtitle = [
    run && originOf(run),
    run?.request.heapBytes && `starting heap ${formatValue(run.request.heapBytes, 'bytes')}`,
    ...changed.map(([name, value]) => `${name}=${value}`),
    run?.request.verify && !measured ? 'verifier on' : undefined,
  ]
    .filter(Boolean)
    .join(' · ');
  return (
    <header class="stack">
      <div class="bar title">
        <h1>{state.onlyArena === undefined && run ? run.input.name : state.title}</h1>
        <span class="muted" title={subtitle}>
          {subtitle}
        </span>
        {hasActions && (
          <span class="tools">
            {measured ? (
              <InputControls state={state} run={run} />
            ) : (
              <Button
                look="toolbar"
                icon="settings"
                label="Options"
                title={state.cannotRerun ?? 'Change the collector or its options, and run again'}
                pressed={optionsShown}
                onClick={() => setOptionsShown(!optionsShown)}
              />
            )}
            {COMMANDS.filter(({ command }) => command !== 'tune' || (canRerun && !measured)).map(
              ({ command, ...button }) => (
                <Button look="toolbar" {...button} onClick={() => send({ type: 'command', command })} />
              ),
            )}
          </span>
        )}
      </div>
      {optionsShown && run && <OptionsForm state={state} run={run} />}
      {state.progress && !state.following && <ProgressBar progress={state.progress} />}
      {state.error && <ProblemNotice problem={state.error} />}
      {!run && !state.progress && state.error && canRerun && (
        <div>
          <Button label="Try again" onClick={() => send({ type: 'rerun', changes: {} })} />
        </div>
      )}
      <Notices notices={run?.errors.map((problem, index) => <ProblemNotice problem={problem} index={index} />) ?? []} />
      {run?.status === 'cancelled' && !state.progress && (
        <Notice kind="warning">Cancelled. This is the run so far.</Notice>
      )}
    </header>
  );
}
