/** What can be asked of a collector, answered on this thread: what it declares, and whether it conforms. */
import { checksOf, type Counterexample, variantChecksOf } from '../gc/conformance/suite';
import { infoOf, type PlanInfo } from '../gc/heap/plan';
import type { OptionValues } from '../run/options';
import type { Progress } from '../run/request';
import { type CollectorRequest, configure } from '../simulation/configuration';

export interface Description {
  readonly plan: PlanInfo;
  /** Every option, as the request resolves it. */
  readonly options: OptionValues;
}

export interface Conformance {
  readonly collector: string;
  /** The titles of the checks that it passed, each completing "It ...". */
  readonly passed: readonly string[];
  /** The first that it failed, which ends the suite. */
  readonly failure?: Counterexample & { readonly check: string };
}

export function descriptionOf(request: CollectorRequest): Description {
  const { plan, options } = configure(request);
  return { plan: infoOf(plan), options };
}

export function conform(request: CollectorRequest, onProgress: (progress: Progress) => void): Conformance {
  const { plan } = configure(request);
  const checks = [...checksOf(plan, request.options), ...variantChecksOf(plan, request.options)];
  const passed: string[] = [];
  for (const { title, run } of checks) {
    onProgress({ share: passed.length / checks.length, text: `whether it ${title}` });
    const found = run();
    if (found)
      return { collector: plan.name, passed, failure: { ...found, file: found.file ?? plan.file, check: title } };
    passed.push(title);
  }
  return { collector: plan.name, passed };
}
