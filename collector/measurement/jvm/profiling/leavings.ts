/**
 * What the JVMs of a command leave in the scratch folder. One that ends in good order writes a whole recording and empties
 * its repository. One that was killed, or ran out of memory, leaves its chunks there. One may also still be running.
 */
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const RECORDING_NAME = 'gclens';
export const dumpsIn = (scratch: string): string => path.join(scratch, 'dumps');
export const repositoryIn = (scratch: string): string => path.join(scratch, 'repository');

/** A running recorder writes to its chunk every second. */
const FLUSH_WITHIN_MS = 5000;
const STOP_WITHIN_MS = 15_000;
const POLL_MS = 100;

function filesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

const statOf = (file: string): fs.Stats | undefined => fs.statSync(file, { throwIfNoEntry: false });

/** A repository's name ends in its JVM's process id. */
const pidOf = (repository: string): number => Number(/_(\d+)$/.exec(repository)?.[1]);

/** Its process id alone could by now be another program's. */
function isRecording(repository: string): boolean {
  try {
    process.kill(pidOf(repository), 0);
  } catch {
    return false;
  }
  return filesIn(repository).some((chunk) => Date.now() - (statOf(chunk)?.mtimeMs ?? 0) < FLUSH_WITHIN_MS);
}

/** Ends the recording of a JVM that outlives the command, such as a daemon, and leaves the JVM running. */
async function stopRecording(repository: string, scratch: string, jcmd: string): Promise<void> {
  const deadlineMs = Date.now() + STOP_WITHIN_MS;
  const pid = pidOf(repository);
  const dump = path.join(dumpsIn(scratch), `stopped-pid-${pid}.jfr`);
  const args = [String(pid), 'JFR.stop', `name=${RECORDING_NAME}`, `filename="${dump}"`];
  // This fails if the JVM is already on its way out, in which case it writes its recording by itself.
  const request = execFile(jcmd, args, () => undefined);
  while (isRecording(repository) && Date.now() < deadlineMs) await sleep(POLL_MS);
  request.kill();
}

/** For each JVM, the files that make up its recording, in order. */
export async function recordingsIn(scratch: string, jcmd: string): Promise<{ pid: number; files: string[] }[]> {
  const repositories = filesIn(repositoryIn(scratch));
  await Promise.all(repositories.filter(isRecording).map((repository) => stopRecording(repository, scratch, jcmd)));
  const hasBytes = (file: string): boolean => Boolean(statOf(file)?.size);
  const unfinished = repositories
    .map((repository) => ({ pid: pidOf(repository), files: filesIn(repository).filter(hasBytes).sort() }))
    .filter(({ files }) => files.length > 0);
  const dumps = filesIn(dumpsIn(scratch))
    .filter(hasBytes)
    .map((dump) => ({ pid: Number(/-pid-(\d+)/.exec(path.basename(dump))?.[1]), files: [dump] }));
  return [...dumps.filter((dump) => !unfinished.some(({ pid }) => pid === dump.pid)), ...unfinished];
}

const tidyingNoteIn = (scratch: string): string => path.join(scratch, 'working-folder');

/** Notes that the program asks for no recording of its own, so that any in its working folder is the profiler's doing. */
export function allowTidying(scratch: string, folder: string): void {
  fs.writeFileSync(tidyingNoteIn(scratch), folder);
}

/** A dying JVM may copy its chunks to the working folder, command line and all. */
export function tidyEmergencyDump(scratch: string, pid: number): void {
  if (!fs.existsSync(tidyingNoteIn(scratch))) return;
  const folder = fs.readFileSync(tidyingNoteIn(scratch), 'utf8');
  for (const cause of ['oom', 'err']) fs.rmSync(path.join(folder, `hs_${cause}_pid${pid}.jfr`), { force: true });
}
