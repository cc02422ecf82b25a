/** What stands in for a part that the input cannot supply. */
import type { JSX } from 'preact';
import type { RunPart } from '../../collector/run/run';
import { Notice } from '../kit/controls';
import { useRun } from './run-context';

export function Missing({ part }: { readonly part: RunPart }): JSX.Element {
  const { missing, status, input } = useRun();
  const fallback = status === 'running' ? 'Nothing yet.' : input.kind === 'log' ? 'Not logged.' : 'Not recorded.';
  return <Notice kind="info">{missing[part] ?? fallback}</Notice>;
}

/** A request that failed. */
export const Failure = ({ error }: { readonly error?: string }): JSX.Element | null =>
  error === undefined ? null : <Notice kind="warning">{error}</Notice>;
