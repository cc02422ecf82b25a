/** The one pane below the tracks. Whatever is clicked shows here, so no answer is ever out of sight. */
import type { JSX } from 'preact';
import { Button } from '../../kit/controls';
import { type Tab, Tabs } from '../../kit/tabs';
import { ArenaInspector } from '../arenas/arena-inspector';
import { CallersPane } from '../callers/callers-pane';
import { DistributionPane } from '../pauses/distribution-pane';
import { SelectionPane } from '../pauses/selection-pane';
import { useArenaNoun, useCanInspect, useRun } from '../run-context';
import { SitesPane } from '../sites/sites-pane';
import { setView, type TabName, useView } from '../view';
import { WordsPane } from '../words/words-pane';
import { AboutPane } from './about-pane';
import { FindingsPane } from './findings-pane';
import { SurvivorsPane } from './survivors-pane';

const USUAL_SHARE = 0.36;
const LEAST_SHARE = 0.1;
/** From here on the pane has the page to itself, but for the headline. */
const WHOLE_SHARE = 0.8;
const KEY_STEP_SHARE = 0.05;

interface Pane extends Tab<TabName> {
  readonly Content: () => JSX.Element | null;
}

/** Only those that have something to show. What the input lacks is listed under About. */
function usePanes(): Pane[] {
  const { findings, pauses, tracks, arenas, hasSites, hasStacks, retention, totals } = useRun();
  const { Noun } = useArenaNoun();
  const canInspect = useCanInspect();
  const panes: (Pane | false)[] = [
    findings.length > 0 && { name: 'findings', label: 'Findings', badge: findings.length, Content: FindingsPane },
    (!!pauses?.count || tracks.length > 0) && { name: 'selection', label: 'Selection', Content: SelectionPane },
    !!arenas?.snapshotCount && { name: 'arenas', label: `${Noun}s`, Content: Arenas },
    hasSites && { name: 'sites', label: 'Sites', Content: SitesPane },
    hasStacks && { name: 'callers', label: 'Callers', Content: CallersPane },
    !!retention?.length && { name: 'survivors', label: 'Survivors', Content: SurvivorsPane },
    !!pauses?.count && { name: 'distribution', label: 'Distribution', Content: DistributionPane },
    canInspect && !!totals.allocations.count && { name: 'words', label: 'Words', Content: WordsPane },
    { name: 'about', label: 'About', Content: AboutPane },
  ];
  return panes.filter((pane) => pane !== false);
}

const Arenas = (): JSX.Element => <ArenaInspector />;

const resize = (share: number): void => setView({ detailShare: Math.min(WHOLE_SHARE, Math.max(LEAST_SHARE, share)) });

export const useIsMaximized = (): boolean => useView('detailShare') === WHOLE_SHARE;

function Sash({ share }: { readonly share: number }): JSX.Element {
  const steps: Partial<Record<string, number>> = { ArrowUp: KEY_STEP_SHARE, ArrowDown: -KEY_STEP_SHARE };
  return (
    <div
      class="sash"
      role="separator"
      tabIndex={0}
      aria-label="Height of the detail pane"
      aria-orientation="horizontal"
      aria-valuenow={Math.round(100 * share)}
      onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
      onPointerMove={({ currentTarget, pointerId, clientY }) =>
        currentTarget.hasPointerCapture(pointerId) && resize(1 - clientY / window.innerHeight)
      }
      onDblClick={() => setView({ detailShare: undefined })}
      onKeyDown={({ key }) => steps[key] && resize(share + steps[key])}
    />
  );
}

/** `alone`: there are no tracks above it. */
export function DetailPane({ alone }: { readonly alone: boolean }): JSX.Element {
  const panes = usePanes();
  const wanted = useView('tab');
  const share = useView('detailShare') ?? USUAL_SHARE;
  const isMaximized = useIsMaximized();
  const { name, label, Content } = panes.find((pane) => pane.name === wanted) ?? panes[0];
  return (
    <section
      class="details"
      aria-label="Details"
      style={alone || isMaximized ? undefined : { flex: `0 0 ${100 * share}%` }}
    >
      {!alone && <Sash share={share} />}
      <div class="bar">
        <Tabs label="Details" tabs={panes} value={name} onChange={(tab) => setView({ tab })} />
        {!alone && (
          <Button
            look="icon"
            icon={isMaximized ? 'chevron-down' : 'chevron-up'}
            label={isMaximized ? 'Show the tracks' : 'Maximize the details'}
            onClick={() => setView({ detailShare: isMaximized ? undefined : WHOLE_SHARE })}
          />
        )}
      </div>
      <div class="pane" role="tabpanel" aria-label={label} key={name}>
        <Content />
      </div>
    </section>
  );
}
