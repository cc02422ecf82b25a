/** What stands in for a part that the input cannot supply. */
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RunPart } from '../../collector/run/run';
import { Notice } from '../kit/controls';
import { useRun } from './run-context';

interface AbsentProps {
  readonly title: string;
  readonly why: string;
  readonly children?: ComponentChildren;
}

/** One line, however long the reason: a click unfolds the rest. */
export function Absent({ title, why, children }: AbsentProps): JSX.Element {
  const [unfolded, setUnfolded] = useState(false);
  return (
    <div class={unfolded ? 'absent' : 'absent folded'} role="note" aria-label={title}>
      <h3>{title}</h3>
      <button type="button" class="muted" title={why} aria-expanded={unfolded} onClick={() => setUnfolded(!unfolded)}>
        {why}
      </button>
      {children}
    </div>
  );
}

export function Missing({ title, part }: { readonly title: string; readonly part: RunPart }): JSX.Element {
  const { missing, status, input } = useRun();
  const fallback = status === 'running' ? 'Nothing yet.' : input.kind === 'log' ? 'Not logged.' : 'Not recorded.';
  return <Absent title={title} why={missing[part] ?? fallback} />;
}

/** A request that failed. */
export const Failure = ({ error }: { readonly error?: string }): JSX.Element | null =>
  error === undefined ? null : <Notice kind="warning">{error}</Notice>;
