/** What the reader has chosen and zoomed to. It outlives the page, and is forgotten when another run starts. */
import type { Axis } from '../../collector/analysis/queries/axis';
import type { PauseUnit } from '../../collector/analysis/queries/pauses';
import type { ArenaMetric } from '../../collector/analysis/statistics/arena-usage';
import type { Span } from '../../collector/run/columns/search';
import type { HeapPoint } from '../../collector/run/inspection';
import { Store, useStore } from '../kit/store';
import { onReveal, panelState, recall, remember } from './host';

export type TabName =
  'findings' | 'selection' | 'arenas' | 'sites' | 'callers' | 'survivors' | 'distribution' | 'words' | 'about';

/** Absent means the default, which may depend on the run. */
export interface View {
  readonly tab?: TabName;
  /** How much of the page's height the detail pane takes. */
  readonly detailShare?: number;
  readonly axis?: Axis;
  readonly wallClock?: boolean;
  readonly pauseUnit?: PauseUnit;
  readonly colorPausesBy?: 'phase' | 'kind';
  readonly memoryChart?: 'levels' | 'spaces' | 'sites' | 'offHeap' | 'rates' | 'allocator';
  readonly spaceLevel?: 'allocatedBytes' | 'reservedBytes' | 'liveBytes';
  readonly arenaMetric?: ArenaMetric;
  readonly colorCellsBy?: 'site' | 'color' | 'age';
  /** Both are spans of `axis`. */
  readonly zoom?: Span;
  readonly range?: Span;
  readonly pause?: number;
  /** A row of one of the Run's tracks. */
  readonly interval?: { readonly track: number; readonly row: number };
  readonly finding?: number;
  /** The heap that the arena panel shows: a stored snapshot, or the one just after a pause. */
  readonly heap?: { readonly snapshot: number } | { readonly pause: number };
  /** Addresses. */
  readonly arena?: number;
  readonly object?: number;
  readonly site?: number;
  readonly wordsAt?: HeapPoint;
}

/** Saving crosses to the workbench, which is too slow for each frame of a zoom. */
const SAVE_INTERVAL_MS = 100;

export const view = new Store<View>(recall('view') ?? {});
let saveTimer: number | undefined;

export function setView(changes: View): void {
  view.set({ ...view.value, ...changes });
  if (saveTimer !== undefined) return;
  const saved = view.value;
  remember('view', saved);
  saveTimer = window.setTimeout(() => {
    saveTimer = undefined;
    if (view.value !== saved) setView({});
  }, SAVE_INTERVAL_MS);
}

export const useView = <Key extends keyof View>(key: Key): View[Key] => useStore(view, (current) => current[key]);

/** What names a part of one run. */
const SELECTIONS = ['zoom', 'range', 'pause', 'interval', 'finding', 'heap', 'arena', 'object', 'site', 'wordsAt'];

let shownGeneration: number | undefined;
panelState.subscribe(() => {
  const { generation, revision = 0 } = panelState.value ?? {};
  if (shownGeneration !== undefined && generation !== shownGeneration) {
    setView(Object.fromEntries(SELECTIONS.map((key) => [key, undefined])));
  }
  if (revision > 0) shownGeneration = generation;
});

onReveal((target) => setView({ ...target, tab: 'site' in target ? 'sites' : 'words' }));
