/** What a runtime declares so that `gclens profile` can measure it. */
import type { RunRequest } from '../../run/request';
import type { Run } from '../../run/run';

/** A command as it is about to be started. */
export interface Launch {
  readonly executable: string;
  readonly args: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  /** The working folder. */
  readonly folder: string;
  /** Lines that a runtime prints only because it is profiled, and that are kept out of the program's output. */
  readonly banners: readonly string[];
}

export interface ProfiledProcess {
  /** For the list of streams: the main class or script. Never its arguments, which may be secret. */
  readonly name: string;
  readonly run: Run;
  /** A build tool or package manager, which is shown first only if it started nothing else. */
  readonly isLauncher: boolean;
}

export interface Profiler {
  /** Whether this program, named without its folder or `.exe`, is the runtime or one of its tools. */
  recognizes(program: string): boolean;
  /** Changes a launch so that each of the runtime's processes leaves its figures in `scratch`, an empty folder. */
  prepare(launch: Launch, scratch: string): Launch;
  /** Called once the command has ended, however it did. Gives nothing if the runtime never ran. */
  collect(scratch: string, request: RunRequest, warn: (message: string) => void): Promise<ProfiledProcess[]>;
}

/** `java`, of `C:\jdk\bin\java.exe`. */
export const programName = (executable: string): string =>
  executable.replace(/^.*[\\/]/, '').replace(/\.(exe|cmd|bat)$/i, '');
