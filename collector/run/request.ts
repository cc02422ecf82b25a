/** What to run or read. Plain data: the same request gives the same run, address for address. */
import type { OptionValues } from './options';

export interface RunRequest {
  /** The name of a built-in workload, or the absolute path of a workload, mutator, trace, log or saved run. */
  readonly input: string;
  /** Files that belong with the input: the rest of a rotated log, or the twin of a heaptrack file. */
  readonly companions?: readonly string[];
  readonly args?: OptionValues;
  /** A built-in collector's name, or the path of a `*.collector.ts` file. Absent for the default. */
  readonly collector?: string;
  /** Only those that differ from the collector's defaults. Values may still be text. */
  readonly options?: OptionValues;
  /** Sizes the collector for a heap that starts this large. `options` win over it. */
  readonly heapBytes?: number;
  readonly verify?: boolean;
  /** Leave out the maps of the heap's cells, which take a walk over every object. For a run that nothing will draw. */
  readonly withoutCells?: boolean;
  /** Also write the run to this path, as a `.gctrace`. */
  readonly recordTo?: string;
  /** Which heap of a log with several. */
  readonly stream?: string;
  /** Only this stretch of the run: times since its start, such as `90s`, or dates. */
  readonly from?: string;
  readonly to?: string;
  /** Keep reading a log as it grows, until cancelled. */
  readonly follow?: boolean;
  /** The rate of a log's clock where it counts CPU ticks. */
  readonly tickRateMHz?: number;
  /** Folders whose files count as the user's own when a site is chosen from a call stack. */
  readonly workspaceRoots?: readonly string[];
  /** Whether code may run: workloads, mutators, collector files, and tools such as addr2line. */
  readonly trusted?: boolean;
}

export interface Progress {
  /** From 0 to 1, where the input's length is known. */
  readonly share?: number;
  /** `1,200,000 allocations`. */
  readonly text: string;
}
