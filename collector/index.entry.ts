/** The library: what `require('gclens')` gives. Nothing here is ever removed or changed in meaning. */
export { summarize, type Summary } from './analysis/summary';
export {
  CancelledError,
  openTimeTravel,
  type RunCallbacks,
  type RunHandle,
  startRun,
  type TimeTravel,
} from './engine/client';
export { execute } from './engine/execute';
export type { Format, InputFile, InputListener } from './formats/format';
export { saveRun } from './formats/gcrun/gcrun';
export { openInput } from './formats/input/open';
export { detectFormat, findFormat } from './formats/registry';
export type { ArenaUsage, Collector, CollectorContext, Counter, Space } from './heap/collector';
export { InputError, OutOfMemoryError, UsageError, VerificationError } from './heap/errors';
export { type HeapListener, SILENT } from './heap/events';
export { Heap } from './heap/heap';
export { type Address, NULL, type Ref, type SiteId } from './heap/layout';
export type { OptionSpec, OptionTable, OptionValues } from './heap/options';
export { definePlan, type Plan, type PlanInfo } from './heap/plan';
export { describePlans, findPlan, PLANS } from './plans/registry';
export type { HeapPoint, Inspection, InspectionResult } from './run/inspection';
export type { Progress, RunRequest } from './run/request';
export type { Finding, Problem, Run, Site, Totals } from './run/run';
