/** What a runtime's folder declares. */
import type { Format, InputFile, InputListener } from '../files/format';
import type { AdviceTable } from '../run/finding';
import type { RunRequest } from '../run/request';
import type { Run } from '../run/run';
import type { LogFormat } from './logs/log';
import type { Profiler } from './profiling/profiler';

export interface ReadingHooks {
  readonly listener: InputListener;
  /** With `request.follow`: the run so far, each time that reading has caught up with something new. */
  onPartial?(run: Run): void;
}

export interface ProfileHooks extends ReadingHooks {
  /** For a log among the files. Gives nothing if the request's input is no log. */
  readLog(request: RunRequest): Promise<Run | undefined>;
}

/** A file that a runtime writes for tools to read, with stacks or objects in it. */
export interface ProfileFormat extends Format {
  readonly kind: 'profile';
  /** The names of the formats that it reads as one Run. The input that `read` is given may be of any of them. */
  readonly joinsFormats?: readonly string[];
  /** What `hooks.listener` is told is not in the Run. */
  read(input: InputFile, request: RunRequest, hooks: ProfileHooks): Promise<Run>;
}

export interface Runtime {
  /** As in a Run's `runtime`. */
  readonly name: string;
  readonly logs: readonly LogFormat[];
  readonly profiles: readonly ProfileFormat[];
  /** What to do about each finding, on the collector and version that the run had. */
  advice?(run: Run): AdviceTable;
  readonly profiler?: Profiler;
}
