/** The finding that a few survivors keep an embedded heap's arenas reserved. */
import { sum, sumAt } from '../../run/columns/sum';
import { formatCount } from '../../run/format';
import { type ArenaSnapshot, type Pinning, SPARSE_SHARE } from '../../run/memory';
import type { Run } from '../../run/run';
import type { Site } from '../../run/sites';
import { formatBytes } from '../../run/units';
import { LINE_SHARE } from './memory-rules';
import { costOf, type Rule, type Symptom, topSites } from './rule';

/** Any heap has a few sparse arenas. It takes this many, leaving this share of the peak reserved memory idle. */
const PINNED = { arenas: 8, share: 0.5 };

const allocatedByAddress = ({ address, allocatedBytes }: ArenaSnapshot): Map<number, number> =>
  new Map(Array.from(address, (at, row) => [at, allocatedBytes[row]]));

/**
 * A collector that sweeps an arena only to allocate in it never shows as sparse one whose size is no longer asked for.
 * Only the final collection does. But of arenas untouched since the last sweep, no more was alive then than ever was.
 */
function unswept({ arenas, totals }: Run): Pinning | undefined {
  const lastOf = (label: string): ArenaSnapshot | undefined =>
    arenas?.snapshots.findLast((each) => each.label === label);
  const [swept, end, final] = ['after sweep', 'end of run', 'after final collection'].map(lastOf);
  if (!swept || !end || !final) return undefined;
  const [before, atEnd] = [swept, end].map(allocatedByAddress);
  const rows = [...final.address.keys()].filter((row) => {
    const [address, bytes, sparseBytes] = [
      final.address[row],
      final.allocatedBytes[row],
      SPARSE_SHARE * final.sizeBytes[row],
    ];
    const heldBytes = atEnd.get(address) ?? 0;
    return bytes > 0 && bytes < sparseBytes && heldBytes >= sparseBytes && heldBytes === before.get(address);
  });
  return {
    arenas: rows.length,
    freeBytes: sumAt(final.freeBytes, rows),
    idleBytes: sumAt(final.freeBytes, rows) - (totals.memory.peakLiveBytes ?? Infinity),
    survivorBytes: sumAt(final.allocatedBytes, rows),
    reservedBytes: sum(end.sizeBytes),
    span: { from: swept.timeMs, to: end.timeMs },
  };
}

function symptomsOf(
  run: Run,
  pinning: Pinning | undefined,
  pinnedBy: (site: Site) => number,
  state: string,
): Symptom[] {
  if (!pinning) return [];
  const { arenas, freeBytes, idleBytes, survivorBytes, reservedBytes, span } = pinning;
  const { peakReservedBytes } = run.totals.memory;
  if (arenas < PINNED.arenas || idleBytes < PINNED.share * (peakReservedBytes ?? 0)) return [];
  return topSites(run, pinnedBy, LINE_SHARE * freeBytes).map(({ id, amount }) => ({
    site: id,
    severity: 'warning',
    cost: costOf(amount, 'bytes', peakReservedBytes),
    span,
    message: `A few survivors from this line keep ${formatBytes(amount)} of ${state} arenas reserved.`,
    evidence: {
      'Sparse arenas': formatCount(arenas),
      'Alive in them': formatBytes(survivorBytes),
      'Free in them': formatBytes(freeBytes),
      'Reserved at the time': formatBytes(reservedBytes),
    },
  }));
}

export const pinnedArenas: Rule = (run) => {
  const seen = symptomsOf(run, run.pinning, (site) => site.pinnedBytes, 'nearly empty');
  if (seen.length > 0) return seen;
  const hidden = unswept(run);
  // A line has its share of the survivors, as long as most of those are in these arenas.
  const liveBytes = run.totals.live.bytes ?? Infinity;
  if (!hidden || hidden.survivorBytes < liveBytes / 2) return [];
  return symptomsOf(
    run,
    hidden,
    (site) => (hidden.freeBytes * (site.liveBytes ?? 0)) / liveBytes,
    'unswept, nearly dead',
  );
};
