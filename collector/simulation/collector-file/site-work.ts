import type { Run } from '../../run/run';

/** A user's collector need not blame its work on lines. If it never does, theirs is unknown, and not zero. */
export function withoutUnchargedWork(run: Run): Run {
  const { sites, siteHistory, totals, notes } = run;
  if (!sites || !totals.pauses.totalWork || sites.some(({ work }) => work > 0)) return run;
  return {
    ...run,
    sites: sites.map((site) => ({ ...site, work: NaN })),
    siteHistory: siteHistory && { ...siteHistory, work: undefined },
    notes: [
      ...notes,
      'This collector blames no work on lines. Call sites.charge for each object that it scans or copies.',
    ],
  };
}
