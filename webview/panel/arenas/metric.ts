/** The figure by which arenas are drawn. Fragmentation needs holes, which a log does not know. */
import type { ArenaMetric } from '../../../collector/analysis/statistics/arena-usage';
import { series } from '../../kit/palette';
import { useRun } from '../run-context';
import { useView } from '../view';

export const METRICS = {
  fragmentation: { name: 'Fragmentation', paint: series(1) },
  utilization: { name: 'Utilization', paint: series(0) },
} as const;

export function useArenaMetric(): ArenaMetric {
  const chosen = useView('arenaMetric') ?? 'fragmentation';
  return useRun().arenas?.hasHoles ? chosen : 'utilization';
}
