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
export type { Format, InputFile, InputListener } from './files/format';
export { saveRun } from './files/gcrun/gcrun';
export { openInput } from './files/input/open';
export { detectFormat, findFormat } from './engine/formats';
export type { ArenaUsage, Collector, CollectorContext, Counter, Space } from './gc/heap/collector';
export { InputError, OutOfMemoryError, UsageError, VerificationError } from './run/errors';
export { type HeapListener, SILENT } from './gc/heap/events';
export { Heap } from './gc/heap/heap';
export { type Address, NULL, type Ref, type SiteId } from './gc/heap/layout';
export type { OptionSpec, OptionTable, OptionValues } from './run/options';
export { definePlan, type Plan, type PlanInfo } from './gc/heap/plan';
export { describePlans, findPlan, PLANS } from './gc/plans/registry';
export type { HeapPoint, Inspection, InspectionResult } from './run/inspection';
export type { Progress, RunRequest } from './run/request';
export type { Finding } from './run/finding';
export type { Problem, Run, Totals } from './run/run';
export type { Site } from './run/sites';
