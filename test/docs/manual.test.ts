import fs from 'node:fs';
import path from 'node:path';
import { spawnSync } from 'node:child_process';
import { format, resolveConfig } from 'prettier';
import { describe, expect, it } from 'vitest';
import { execute } from '../../collector/engine/execute';
import { HEAP_OPTIONS } from '../../collector/gc/heap/plan';
import { DEFAULT_COLLECTOR, PLANS } from '../../collector/gc/plans/registry';
import { packageFile } from '../../collector/package-file';
import { describeRange, formatOption } from '../../collector/run/options';
import { builtinWorkloads } from '../../collector/simulation/workload/builtins';
import { scratch } from '../support/scratch';

const read = (page: string) => fs.readFileSync(packageFile(page), 'utf8');
const example = (page: string, language: string) => read(page).split(`\`\`\`${language}\n`)[1].split('```')[0];
const PAGES = [
  'README.md',
  ...fs.readdirSync(packageFile('docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

const table = (header: string[], rows: string[][]) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

function optionsTable(plans, names: string[]) {
  const defaults = (name) => {
    const [first, ...others] = plans.map((plan) => ({
      plan,
      text: formatOption(plan.options[name], plan.options[name].default),
    }));
    const differing = others
      .filter(({ text }) => text !== first.text)
      .map(({ plan, text }) => `; ${text} in \`${plan.name}\``);
    return first.text + differing.join('');
  };
  const rows = names.map((name) => [
    `\`${name}\``,
    defaults(name),
    `${plans[0].options[name].description} Takes ${describeRange(plans[0].options[name])}.`,
  ]);
  return table(['Option', 'Default', 'Meaning'], rows);
}

/** The reference page, from the collectors' own declarations. Collectors with the same options share a table. */
function collectorsPage() {
  const ownOptions = (plan) => Object.keys(plan.options).filter((name) => !(name in HEAP_OPTIONS));
  const families = new Map();
  for (const plan of PLANS)
    families.set(String(ownOptions(plan)), [...(families.get(String(ownOptions(plan))) ?? []), plan]);
  const yes = (flag) => (flag ? 'yes' : 'no');
  return [
    '# Collectors and options',
    '<!-- Written from the plans by `npx vitest run test/docs -u`. -->',
    `The default is \`${DEFAULT_COLLECTOR}\`. Set options in a run's panel, or with \`--set NAME=VALUE\`. How each works, and what it counts as work: ` +
      '[quad](quad.md), [gen](generational.md), [factor](factor.md), [cyclone](cyclone.md), [immix](immix.md), [tracing and counting](handbook.md). You can also [bring your own](own-collector.md).',
    table(
      ['Collector', 'Moves', 'Frees cycles', 'What it is'],
      PLANS.map((plan) => [`\`${plan.name}\``, yes(plan.moving), yes(plan.collectsCycles), plan.description]),
    ),
    '## Every collector',
    optionsTable([PLANS[0]], Object.keys(HEAP_OPTIONS)),
    ...[...families.values()].flatMap((plans) => [
      `## ${plans.map(({ name }) => name).join(', ')}`,
      `From ${[...new Set(plans.map(({ source }) => source))].join('; ')}.`,
      optionsTable(plans, ownOptions(plans[0])),
    ]),
  ].join('\n\n');
}

describe('the manual', () => {
  it('gives the options that the collectors declare', async () => {
    const filepath = packageFile('docs/collectors.md');
    await expect(await format(collectorsPage(), { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(
      filepath,
    );
  });

  it.each(PAGES)('%s links only to files that exist', (page) => {
    const targets = [...read(page).matchAll(/\]\((?!https?:|#|command:)([^)#\s]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !fs.existsSync(path.resolve(packageFile(page), '..', target)))).toEqual([]);
  });

  it('lists every page in the README, and every built-in workload', () => {
    expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
    expect(builtinWorkloads().filter(({ name }) => !read('docs/workloads.md').includes(`| \`${name}\``))).toEqual([]);
  });

  it('has a workload that gives what it says', async () => {
    const file = scratch({ 'list.workload.ts': example('docs/workloads.md', 'ts') });
    expect((await execute({ input: file('list.workload.ts'), trusted: true })).totals.result).toBe(999);
  });

  it('has a library example that prints what it says', () => {
    const { stdout } = spawnSync(process.execPath, ['-e', example('docs/architecture.md', 'js')], {
      cwd: packageFile(''),
      encoding: 'utf8',
      env: { NO_COLOR: '1' },
    });
    expect(stdout).toBe('4\n');
  });

  it('has command lines that all succeed', () => {
    const folder = scratch();
    fs.cpSync(packageFile('samples'), folder('samples'), { recursive: true });
    for (const line of example('docs/cli.md', 'sh').trim().split('\n')) {
      const [, ...args] = line.replace(/\s*#.*/, '').split(' ');
      const { status, stderr } = spawnSync(process.execPath, [packageFile('dist/cli.js'), ...args], {
        cwd: folder(),
        encoding: 'utf8',
      });
      expect(status, `${line}\n${stderr}`).toBe(0);
    }
  });
});
