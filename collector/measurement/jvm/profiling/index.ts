/**
 * Profiles Java with its own flight recorder. `java` itself is given the options. Any other command passes them on in
 * JAVA_TOOL_OPTIONS, the one way that reaches every JVM which a build tool forks.
 */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../../../run/errors';
import type { Run } from '../../../run/run';
import { type Launch, type ProfiledProcess, type Profiler, programName } from '../../profiling/profiler';
import { readRecordings } from '../jfr/read';
import { toRun } from '../jfr/to-run';
import { Places, simpleName } from '../places';
import { earlyReportOptions } from './early-reports';
import { addLastPauses, gcLogOption } from './last-pauses';
import { allowTidying, tidyEmergencyDump, dumpsIn, RECORDING_NAME, recordingsIn, repositoryIn } from './leavings';
import { settingsFile } from './settings';

const JAVA = /^javaw?$/;
const BUILD_TOOL = /^(mvn[wd]?|gradlew?)$/;
/** The first to know `-Xlog:jfr`, to throttle allocation samples, and to start a recording without a word. */
const [LOGS_BY_TAG, THROTTLES, STARTS_QUIETLY] = [11, 16, 17];
/** A framework's stacks are deeper than the default of 64. */
const STACK_DEPTH = 256;

/** By main class or archive: the JVMs of tools, and those in which tools run the user's code. */
const TOOLS: readonly (readonly [RegExp, string])[] = [
  [/plexus\.classworlds|MavenWrapperMain/, 'Maven'],
  [/GradleDaemon$/, 'Gradle daemon'],
  [/Gradle(Wrapper)?Main$|^gradle-.*\.jar$/, 'Gradle'],
  [/^org\.jetbrains\.kotlin\./, 'Kotlin compiler'],
  [/javac\.Main$/, 'javac'],
];
const HOSTS: typeof TOOLS = [
  [/^surefirebooter|ForkedBooter$/, 'Maven tests'],
  [/GradleWorkerMain$/, 'Gradle worker'],
];

/** Scripts and builds start a JVM just to learn its version. */
const VERSION_CHECK = /^(\S*JavaProbe)?$/;

const ONLY_TOOLS =
  'Only the build tool ran, and none of the project\'s code was sampled. If the task was up to date, run it again with --rerun-tasks, or after "clean".';

function jdkTool(name: string, { JAVA_HOME }: NodeJS.ProcessEnv): string {
  return JAVA_HOME ? path.join(JAVA_HOME, 'bin', name) : name;
}

/** 8 for `1.8.0_372`; NaN if it cannot be told. The launcher answers this without starting a JVM. */
function majorVersion(java: string, { env, folder }: Launch): number {
  const { stderr } = spawnSync(java, ['-fullversion'], { env, cwd: folder, encoding: 'utf8', timeout: 5000 });
  return Number(/version "(?:1\.)?(\d+)/.exec(stderr ?? '')?.[1]);
}

function prepare(launch: Launch, scratch: string): Launch {
  const { executable, args, env } = launch;
  const isJava = JAVA.test(programName(executable));
  const version = majorVersion(isJava ? executable : jdkTool('java', env), launch);
  const settings = path.join(scratch, 'gclens.jfc');
  fs.writeFileSync(settings, settingsFile(version < THROTTLES));
  fs.mkdirSync(dumpsIn(scratch));
  if (![...args, ...Object.values(env)].join().includes('StartFlightRecording')) allowTidying(scratch, launch.folder);
  const options = [
    // A build may choose any JDK, and Java 8 would refuse to start for `-Xlog`.
    ...(isJava && version >= LOGS_BY_TAG ? [] : ['-XX:+IgnoreUnrecognizedVMOptions']),
    `-XX:FlightRecorderOptions=repository=${repositoryIn(scratch)},stackdepth=${STACK_DEPTH}`,
    `-XX:StartFlightRecording=name=${RECORDING_NAME},settings=${settings},filename=${dumpsIn(scratch)},maxsize=0`,
    gcLogOption(scratch),
    // No banner, and no error in the program's output. Java takes `off` alone to mean every level.
    '-Xlog:jfr*=off',
    `-Xlog:jfr*=error:file=${path.join(scratch, 'recorder-%p.log')}`,
  ];
  if (isJava) {
    // Not for a build's JVMs, which may outlive the scratch folder.
    const reports = version >= STARTS_QUIETLY ? earlyReportOptions(scratch) : [];
    return { ...launch, args: [...reports, ...options, ...args] };
  }

  const joined = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' ');
  const JAVA_TOOL_OPTIONS = joined(
    ...options.map((option) => (/[\s']/.test(option) ? `"${option}"` : option)),
    env.JAVA_TOOL_OPTIONS,
  );
  // A daemon that this build started would go on into other builds with these options.
  const GRADLE_OPTS = joined(env.GRADLE_OPTS, '-Dorg.gradle.daemon=false');
  const banners = [...launch.banners, `Picked up JAVA_TOOL_OPTIONS: ${JAVA_TOOL_OPTIONS}`];
  return { ...launch, env: { ...env, JAVA_TOOL_OPTIONS, GRADLE_OPTS }, banners };
}

async function* bytesOf(files: readonly string[]): AsyncGenerator<Uint8Array> {
  for (const file of files) yield* fs.createReadStream(file);
}

const runsOwnCode = ({ stacks }: Run): boolean => stacks?.frames.some(({ origin }) => origin === 'workspace') ?? false;

interface RecordedJvm {
  readonly main: string;
  readonly run: Run;
}

function processesOf(jvms: readonly RecordedJvm[]): ProfiledProcess[] {
  const someRunsOwnCode = jvms.some(({ run }) => runsOwnCode(run));
  return jvms.map(({ main, run }) => {
    const [tool, host] = [TOOLS, HOSTS].map((names) => names.find(([pattern]) => pattern.test(main))?.[1]);
    const name = tool ?? host ?? (/\.(jar|war|java)$/.test(main) ? main : simpleName(main));
    // Maven's `exec:java` runs the program in Maven's own JVM.
    return { name, run, isLauncher: someRunsOwnCode ? !runsOwnCode(run) : tool !== undefined };
  });
}

export const JVM_PROFILER: Profiler = {
  recognizes: (program) => JAVA.test(program) || BUILD_TOOL.test(program),
  prepare,
  async collect(scratch, request, warn) {
    const places = new Places(request.workspaceRoots ?? []);
    const jvms: RecordedJvm[] = [];
    for (const { pid, files } of await recordingsIn(scratch, jdkTool('jcmd', process.env))) {
      try {
        const [recording] = await readRecordings(bytesOf(files), files[0], places);
        recording.wasSearched = true;
        if (!recording.isFinished) addLastPauses(recording, scratch, pid);
        const { main } = recording.facts;
        if (!VERSION_CHECK.test(main)) jvms.push({ main, run: toRun(recording, request, main) });
        tidyEmergencyDump(scratch, pid);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        warn(`One JVM left nothing to show. ${error.message}`);
      }
    }
    const processes = processesOf(jvms);
    if (processes.length > 0 && processes.every(({ isLauncher }) => isLauncher)) warn(ONLY_TOOLS);
    return processes;
  },
};
