/** Brings a saved run of any earlier format up to today's, one version at a time, so that no view has a case for it. */
import { FINDING_TITLES } from '../../run/finding';
import { isMeasured, type Run, SIMULATED_BASIS } from '../../run/run';

/** Format 1 did not say how its figures were known. It had only simulations, and logs named for their runtimes. */
function fromVersion1(run: Run): Run {
  const findings = run.findings.map((finding) => ({ ...finding, title: FINDING_TITLES[finding.kind] }));
  if (!isMeasured(run)) return { ...run, findings, basis: SIMULATED_BASIS };
  const allocations = run.totals.allocations.count === null ? 'derived' : 'exact';
  return { ...run, runtime: { name: run.input.format }, basis: { pauses: 'exact', memory: 'exact', allocations } };
}

const UPGRADERS = [fromVersion1];

export const VERSION = UPGRADERS.length + 1;

export const upgrade = (run: Run, version: number): Run =>
  UPGRADERS.slice(version - 1).reduce((older, upgrader) => upgrader(older), run);
