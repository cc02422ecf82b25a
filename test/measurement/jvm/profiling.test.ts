/** `gclens profile` on the machine's own JDK. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { readSavedRun } from '../../../collector/files/gcrun/gcrun';
import { openInput } from '../../../collector/files/input/open';
import { exportRun, RUN_FORMATS } from '../../../collector/lab/export/export';
import { packageFile } from '../../../collector/package-file';
import type { Run } from '../../../collector/run/run';
import { SAMPLED } from '../../support/sampled';
import { scratch } from '../../support/scratch';
import { readRecording } from './jfr/read';

const hasJdk = spawnSync('javac', ['-version']).status === 0 && process.platform !== 'win32';
const LEAK_LINE = 8;
const APP = `import java.util.*;
public class App {
  static final List<byte[]> KEPT = new ArrayList<>();
  public static void main(String[] args) throws Exception {
    System.err.println("to stderr");
    int count = args[0].equals("exhaust") ? Integer.MAX_VALUE : 4000;
    for (int i = 0; i < count; i++) {
      KEPT.add(new byte[4000]);
      if (i % 100 == 0) Thread.sleep(15);
    }
    System.gc();
    System.out.println("ready");
    if (args[0].equals("serve")) Thread.sleep(100_000);
    System.exit(7);
  }
}`;
/** Few threads and no optimising compiler, which keeps these tests cheap. */
const FLAGS = ['-XX:+UseG1GC', '-Xmx48m', '-XX:TieredStopAtLevel=1'];

describe.skipIf(!hasJdk)('profiling Java', SAMPLED, () => {
  let java: string[];
  beforeAll(() => {
    const classes = fs.mkdtempSync(path.join(os.tmpdir(), 'gclens-'));
    fs.writeFileSync(path.join(classes, 'App.java'), APP);
    fs.writeFileSync(
      path.join(classes, 'GradleMain.java'),
      'class GradleMain { public static void main(String[] a) {} }',
    );
    execFileSync('javac', ['-J-XX:TieredStopAtLevel=1', 'App.java', 'GradleMain.java'], { cwd: classes });
    java = ['java', ...FLAGS, '-cp', classes];
    return () => fs.rmSync(classes, { recursive: true });
  });

  /** In a process group of its own, as a terminal would start it, and with a space in its temporary folder. */
  function profile(...command: string[]) {
    const file = scratch({ 'src/App.java': APP, 'my tmp/.keep': '' });
    const env = { ...process.env, TMPDIR: file('my tmp'), API_TOKEN: 'secret-variable' };
    const args = [packageFile('dist/cli.js'), 'profile', '--out', 'out.gcrun', '--', ...command];
    const child = spawn(process.execPath, args, { cwd: file(), env, detached: true });
    const signalGroup = (signal: string) => spawnSync('kill', ['-s', signal, '--', `-${child.pid}`]).status === 0;
    onTestFinished(() => void signalGroup('KILL'));
    let stdout = '';
    child.stdout.on('data', (chunk) => (stdout += chunk));
    const ended = Promise.all([once(child, 'close'), text(child.stderr)]).then(([[status], stderr]) => ({
      status,
      stdout,
      stderr,
    }));
    const run = async () => readSavedRun(await openInput(file('out.gcrun'), { progress() {}, warn() {} }));
    return { child, ended, file, run, signalGroup };
  }

  const topSite = (run: Run) => run.sites?.toSorted((a, b) => b.bytes - a.bytes)[0];

  it('leaves output and exit status alone, and gives every part', async () => {
    const { ended, file, run } = profile(...java, '-Dpassword=secret-property', 'App', 'once', 'secret-argument');
    expect(await ended).toEqual({ status: 7, stdout: 'ready\n', stderr: 'to stderr\n' });
    const saved = await run();
    expect(topSite(saved)).toMatchObject({ file: file('src/App.java'), line: LEAK_LINE });
    expect(saved.retention?.[0].path[0]).toMatchObject({ name: 'App.KEPT', source: { line: 3 } });
    expect(Array.from(saved.pauses?.triggerSite ?? [], (site) => saved.sites?.[site]?.line)).toContain(11);
    expect(Object.keys(saved.missing).sort()).toEqual(['cells', 'work']);
    expect(gunzipSync(fs.readFileSync(file('out.gcrun'))).includes('secret-')).toBe(false);
    expect(fs.readdirSync(file('my tmp'))).toEqual(['.keep']);
  });

  it("shows the program that a build tool's script starts, and the tool as another stream", async () => {
    const script = `${java.join(' ')} GradleMain 2>&1; echo "$GRADLE_OPTS"; ${java.join(' ')} App once`;
    const { ended, run } = profile('sh', '-c', script);
    expect(await ended).toEqual({
      status: 7,
      stdout: expect.stringMatching(/^.*-Dorg.gradle.daemon=false\nready\n$/),
      stderr: 'to stderr\n',
    });
    const saved = await run();
    expect(saved.input.streams).toEqual({ names: ['App', 'Gradle'], shown: 'App' });
    expect(topSite(saved)?.line).toBe(LEAK_LINE);
  });

  it('leaves a result after Ctrl-C', async () => {
    const { child, ended, run, signalGroup } = profile(...java, 'App', 'serve');
    await once(child.stdout, 'data');
    signalGroup('INT');
    expect((await ended).status).toBe(130);
    expect((await run()).retention?.[0].path[0].name).toBe('App.KEPT');
  });

  it('ends the recording of a JVM that outlives the command, and lets it run on', async () => {
    const script = `${java.join(' ')} App serve >log 2>&1 & until grep -qs ready log; do sleep 0.1; done`;
    const { ended, run, signalGroup } = profile('sh', '-c', script);
    expect((await ended).status).toBe(0);
    expect(await run()).toMatchObject({ warnings: [], input: { name: 'App' } });
    expect(signalGroup('0')).toBe(true);
  });

  it('leaves a result after an OutOfMemoryError, and nothing else', async () => {
    const { ended, file, run } = profile(...java, 'App', 'exhaust');
    expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining('OutOfMemoryError') });
    const saved = await run();
    expect(saved.outOfMemory?.message).toContain('OutOfMemoryError');
    expect(topSite(saved)?.line).toBe(LEAK_LINE);
    expect(fs.readdirSync(file()).sort()).toEqual(['my tmp', 'out.gcrun', 'src']);
  });

  it.each([
    [['true'], 1, 'ran no Java or Node program'],
    [['sh', '-c', 'exit 5'], 5, 'ran no Java or Node program'],
    [['no-such-program'], 1, 'Cannot run no-such-program: it was not found'],
  ])('says why %j leaves no profile', async (command, status, message) => {
    const { ended, file } = profile(...command);
    expect(await ended).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(fs.existsSync(file('out.gcrun'))).toBe(false);
  });

  it("keeps an ordinary recording's variables and arguments out of its Run and of every export", async () => {
    const file = scratch()('a.jfr');
    const args = [
      ...java.slice(1),
      `-XX:StartFlightRecording=filename=${file}`,
      '-Dkey=secret-property',
      'App',
      'once',
      'secret-argument',
    ];
    spawnSync('java', args, { env: { ...process.env, API_TOKEN: 'secret-variable' } });
    for (const secret of ['property', 'argument', 'variable'])
      expect(fs.readFileSync(file).includes(`secret-${secret}`)).toBe(true);
    const run = await readRecording(file);
    for (const output of [JSON.stringify(run), ...RUN_FORMATS.map((format) => [...exportRun(run, format)].join(''))]) {
      expect(output.length).toBeGreaterThan(100);
      expect(output).not.toMatch(/secret-|API_TOKEN/);
    }
  });
});
