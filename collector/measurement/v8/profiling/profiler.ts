/** Profiles Node: every process and worker that a command starts loads the probe, and becomes a stream. */
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isOwnScript, launchesNode, preloadOption } from '../../../files/node-launch';
import { packageFile } from '../../../package-file';
import type { Run } from '../../../run/run';
import { MB } from '../../../run/units';
import type { ProfiledProcess, Profiler } from '../../profiling/profiler';
import { readJournal } from './journal';
import { SCRATCH_VARIABLE, type Start, ThreadFiles } from './protocol';
import { PROBE_FILE } from './samples';
import { threadRun } from './thread-run';

const POLL_MS = 20;
/** A worker that ran none of the user's code and allocated less, such as a loader's, is left out. */
const MIN_FOREIGN_WORKER_BYTES = 16 * MB;

/** A tool's process goes by the user's file that allocated most in it, such as a test. */
function describe({ script, threadId }: Start, run: Run): ProfiledProcess {
  const [busiest] = (run.sites ?? []).filter(({ file }) => isOwnScript(file ?? '')).sort((a, b) => b.bytes - a.bytes);
  const own = isOwnScript(script) ? script : (busiest?.file ?? undefined);
  const stem = path.basename(own ?? script) || 'node';
  return { name: threadId > 0 ? `${stem} (worker)` : stem, run, isLauncher: own === undefined };
}

export const NODE_PROFILER: Profiler = {
  recognizes: launchesNode,

  prepare(launch, scratch) {
    // The editor stands in for Node where there is none, and must be told to.
    const asNode = launch.executable === process.execPath && process.versions.electron && { ELECTRON_RUN_AS_NODE: '1' };
    const NODE_OPTIONS = `${preloadOption(packageFile(PROBE_FILE))} ${launch.env.NODE_OPTIONS ?? ''}`.trimEnd();
    return {
      ...launch,
      env: { ...launch.env, ...asNode, NODE_OPTIONS, [SCRATCH_VARIABLE]: scratch },
    };
  },

  async collect(scratch, request) {
    const threads = ThreadFiles.allIn(scratch);
    // After Ctrl-C a shell or a package manager can end before the program that it started has closed.
    for (let waitedMs = 0; threads.some((thread) => thread.isAwaited(waitedMs)); waitedMs += POLL_MS)
      await sleep(POLL_MS);
    const processes: ProfiledProcess[] = [];
    for (const thread of threads) {
      const journal = await readJournal(thread.path('journal'), request.workspaceRoots);
      if (!journal) continue;
      const profiled = describe(journal.start, await threadRun(thread, journal, request));
      const isHelper = thread.threadId > 0 && profiled.isLauncher && journal.samples.bytes < MIN_FOREIGN_WORKER_BYTES;
      if (!isHelper) processes.push(profiled);
    }
    return processes;
  },
};
