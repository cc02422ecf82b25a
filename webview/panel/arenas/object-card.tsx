/** Why an object is alive: a shortest path to it from a root, found by a re-run to the heap on show. */
import type { JSX } from 'preact';
import { foldedSteps } from '../../../collector/analysis/statistics/root-path';
import { formatAddress, formatCount, formatValue } from '../../../collector/run/format';
import type { HeapPoint, RootPath } from '../../../collector/run/inspection';
import { Button } from '../../kit/controls';
import { useStore } from '../../kit/store';
import { inspect, panelState } from '../host';
import { SiteLink, useSiteNames } from '../links';
import { useLoaded } from '../loading';
import { Failure } from '../missing';
import { setView } from '../view';

function Path({ path }: { readonly path: RootPath }): JSX.Element {
  const { root, steps } = path;
  const sourceOf = useSiteNames(steps.map(({ site }) => site));
  return (
    <>
      <p>
        Alive, because {root === 'prebuilt object' ? 'a' : 'the'} {root}{' '}
        {steps.length === 1 ? 'holds it' : 'leads to it'}:
      </p>
      <ol class="path" aria-label="Path from a root">
        {foldedSteps(path).map(({ step: { site, address, sizeBytes, label, slot }, count, omittedAfter }) => (
          <li>
            <SiteLink source={sourceOf(site)} /> {label && count === 1 && <span class="mono">{label} </span>}
            <span class="muted">
              {count > 1
                ? `a list of ${formatCount(count)} objects`
                : `${formatValue(sizeBytes, 'bytes')} at ${formatAddress(address)}`}
              {count === 1 && slot >= 0 && `, slot ${formatCount(slot)} holds`}
              {omittedAfter > 0 && `, and ${formatCount(omittedAfter)} more`}
            </span>
          </li>
        ))}
      </ol>
    </>
  );
}

export function ObjectCard({ address, point }: { readonly address: number; readonly point?: HeapPoint }): JSX.Element {
  const cannotRerun = useStore(panelState, (state) => state?.cannotRerun);
  const { answer, pending, error } = useLoaded(point && { point, address }, (asked) =>
    inspect(asked.point, { kind: 'object', address: asked.address }),
  );
  const found = pending ? undefined : answer?.answer;
  return (
    <div class="card" role="group" aria-label="Selected object">
      <div class="bar">
        <h3>Object at {formatAddress(address)}</h3>
        {found && (
          <span>
            {formatValue(found.object.sizeBytes, 'bytes')} · {found.object.color}
            {found.retainedBytes !== null && ` · retains ${formatValue(found.retainedBytes, 'bytes')}`}
          </span>
        )}
        <span class="tools">
          <Button look="icon" icon="close" label="Close object" onClick={() => setView({ object: undefined })} />
        </span>
      </div>
      {!point && (
        <p class="muted">
          Finding why it is alive takes a re-run. {cannotRerun ?? 'None reaches this snapshot: step to a pause.'}
        </p>
      )}
      {pending && <p class="muted">Re-running to find why it is alive…</p>}
      {found === null && <p>By the end of the pause, no object is here.</p>}
      {found &&
        (found.path ? <Path path={found.path} /> : <p>Garbage: no root leads to it, but it has not been freed yet.</p>)}
      <Failure error={error} />
    </div>
  );
}
