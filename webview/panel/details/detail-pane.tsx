/** The one pane below the tracks. Whatever is clicked shows here, so no answer is ever out of sight. */
import type { FunctionComponent, JSX } from 'preact';
import { Button } from '../../kit/controls';
import { followKey } from '../../kit/keys';
import { type Tab, Tabs } from '../../kit/tabs';
import { ArenaInspector } from '../arenas/arena-inspector';
import { CallersPane } from '../callers/callers-pane';
import { DistributionPane } from '../pauses/distribution-pane';
import { SelectionPane } from '../pauses/selection-pane';
import { useArenaNoun, useCanInspect, useRun } from '../run-context';
import { SitesPane } from '../sites/sites-pane';
import { useHasPaths } from '../snapshot';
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

const PANES: Record<TabName, { readonly label: string; readonly icon: string; readonly Content: FunctionComponent }> = {
  findings: { label: 'Findings', icon: 'warning', Content: FindingsPane },
  selection: { label: 'Selection', icon: 'inspect', Content: SelectionPane },
  arenas: { label: 'Arenas', icon: 'layers', Content: () => <ArenaInspector /> },
  sites: { label: 'Sites', icon: 'code', Content: SitesPane },
  callers: { label: 'Callers', icon: 'flame', Content: CallersPane },
  survivors: { label: 'Survivors', icon: 'pin', Content: SurvivorsPane },
  distribution: { label: 'Distribution', icon: 'graph', Content: DistributionPane },
  words: { label: 'Words', icon: 'file-binary', Content: WordsPane },
  about: { label: 'About', icon: 'info', Content: AboutPane },
};

/** Only those that have something to show. What the input lacks is listed under About. */
function useTabs(): Tab<TabName>[] {
  const { findings, pauses, tracks, arenas, hasSites, hasStacks, retention, totals, missing, basis } = useRun();
  const { Noun } = useArenaNoun();
  const canInspect = useCanInspect();
  const hasPaths = useHasPaths();
  const tab = (name: TabName, own?: Partial<Tab<TabName>>): Tab<TabName> => ({ name, ...PANES[name], ...own });
  return [
    findings.length > 0 && tab('findings', { badge: findings.length }),
    (!!pauses?.count || tracks.length > 0) && tab('selection'),
    !!arenas?.snapshotCount && tab('arenas', { label: `${Noun}s` }),
    // Sites with neither allocated nor live bytes are only the places of triggers, and make no table.
    hasSites && (!missing.sites || !!basis.live) && tab('sites'),
    hasStacks && tab('callers', hasPaths ? { label: 'Holders' } : {}),
    !!retention?.length && tab('survivors'),
    !!pauses?.count && tab('distribution'),
    canInspect && !!totals.allocations.count && tab('words'),
    tab('about'),
  ].filter((each) => each !== false);
}

const resize = (share: number): void => setView({ detailShare: Math.min(WHOLE_SHARE, Math.max(LEAST_SHARE, share)) });

export const useIsMaximized = (): boolean => useView('detailShare') === WHOLE_SHARE;

function Sash({ share }: { readonly share: number }): JSX.Element {
  const keys = { ArrowUp: () => resize(share + KEY_STEP_SHARE), ArrowDown: () => resize(share - KEY_STEP_SHARE) };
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
      onKeyDown={(event) => followKey(event, keys)}
    />
  );
}

/** `alone`: there are no tracks above it. */
export function DetailPane({ alone }: { readonly alone: boolean }): JSX.Element {
  const tabs = useTabs();
  const wanted = useView('tab');
  const share = useView('detailShare') ?? USUAL_SHARE;
  const isMaximized = useIsMaximized();
  const { name, label } = tabs.find((tab) => tab.name === wanted) ?? tabs[0];
  const { Content } = PANES[name];
  return (
    <section
      class="details"
      aria-label="Details"
      style={alone || isMaximized ? undefined : { flex: `0 0 ${100 * share}%` }}
    >
      {!alone && <Sash share={share} />}
      <div class="bar">
        <Tabs label="Details" tabs={tabs} value={name} onChange={(tab) => setView({ tab })} />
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
