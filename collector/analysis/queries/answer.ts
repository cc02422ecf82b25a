/**
 * Every question that a view may ask of a Run. An answer is plain data whose size follows the view, not the run, so a
 * run of any length costs the same to send and to draw.
 */
import type { Run } from '../../run/run';
import { heatMap, storedArenas } from './arenas';
import { convertSpan } from './axis';
import { callerRows } from './callers';
import { intervalDetail, pauseDetail } from './details';
import { flame, flameStep } from './flame';
import { liveWindow } from './live';
import { memoryWindow } from './memory';
import { overview } from './overview';
import { mmu, pauseKinds, pauseStatistics, timeline } from './pauses';
import { namedSite, siteDetail, sitePage } from './sites';
import { stackTotals } from './stack-weights';

const ANSWERS = {
  overview: (run: Run, _: object) => overview(run),
  convertSpan,
  timeline,
  pauseStatistics,
  pauseKinds,
  mmu,
  pauseDetail,
  intervalDetail,
  memoryWindow,
  liveWindow,
  heatMap,
  storedArenas,
  stackTotals,
  flame,
  flameStep,
  callerRows,
  sitePage,
  site: siteDetail,
  siteNames: (run: Run, { sites }: { readonly sites: readonly number[] }) => sites.map((site) => namedSite(run, site)),
};

export type QueryKind = keyof typeof ANSWERS;
export type Query<Kind extends QueryKind = QueryKind> = {
  [K in Kind]: { readonly kind: K } & Parameters<(typeof ANSWERS)[K]>[1];
}[Kind];
export type Answer<Kind extends QueryKind> = ReturnType<(typeof ANSWERS)[Kind]>;

export function answerQuery<Asked extends Query>(run: Run, query: Asked): Answer<Asked['kind']> {
  const answer = ANSWERS[query.kind] as (run: Run, query: Query) => Answer<Asked['kind']>;
  return answer(run, query);
}
