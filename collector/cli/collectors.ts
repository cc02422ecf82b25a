/** `gclens collectors` and `gclens conform`. Whoever types the command trusts the file that it names. */
import type { Command } from 'commander';
import { checkCollector, type Conformance, describeCollector } from '../engine/collectors';
import { writeFileAtomically } from '../files/atomic-file';
import type { PlanInfo } from '../gc/heap/plan';
import { DEFAULT_COLLECTOR, describePlans } from '../gc/plans/registry';
import { formatConformance, workloadOf } from '../lab/conformance';
import { InputError } from '../run/errors';
import { CancelledError } from '../run/failures';
import { describeRange, formatOption, type OptionValues } from '../run/options';
import type { Progress } from '../run/request';
import { interruptibly } from './interruption';
import { outputPath } from './output-path';
import { assignments } from './request-flags';
import { EXIT_BAD_INPUT, formatTable, printJson, printText, reportProblem, showProgress } from './terminal';

function formatPlan({ name, description, source, options }: PlanInfo): string {
  const entries = Object.entries(options).map(
    ([option, spec]) =>
      `  ${option}=${formatOption(spec, spec.default)}  (${describeRange(spec)})\n      ${spec.description}`,
  );
  return [`${name}: ${description}`, ...(source ? [`Source: ${source}`] : []), '', ...entries].join('\n');
}

async function listCollectors(collector: string | undefined, { json }: { json?: boolean }): Promise<void> {
  const plans =
    collector === undefined ? describePlans() : [(await describeCollector({ collector, trusted: true })).plan];
  if (json) return printJson(plans);
  if (collector !== undefined) return printText(formatPlan(plans[0]));
  const label = (name: string): string => (name === DEFAULT_COLLECTOR ? `${name} (default)` : name);
  printText(formatTable(plans.map(({ name, description }) => [label(name), description])));
}

async function checkInTerminal(collector: string, options?: OptionValues): Promise<Conformance> {
  let doing = '';
  const onProgress = ({ text }: Progress): void => showProgress((doing = ` while checking ${text}`).trim());
  try {
    return await interruptibly((signal) =>
      checkCollector({ collector, options, trusted: true }, { signal, onProgress }),
    );
  } catch (error) {
    throw error instanceof CancelledError ? new InputError(`Interrupted${doing}.`) : error;
  } finally {
    showProgress('');
  }
}

async function conform(collector: string, flags: { set?: OptionValues; out?: string; json?: boolean }): Promise<void> {
  const out = flags.out === undefined ? undefined : outputPath(flags.out, [collector]);
  const conformance = await checkInTerminal(collector, flags.set);
  if (flags.json) printJson(conformance);
  else printText(formatConformance(conformance));
  if (!conformance.failure) return;
  process.exitCode = EXIT_BAD_INPUT;
  reportProblem(conformance.failure);
  const workload = workloadOf(conformance.failure);
  if (out !== undefined && workload !== undefined) writeFileAtomically(out, workload);
}

export function addCollectorsCommand(program: Command): void {
  program
    .command('collectors')
    .description('list the collectors, or the options of one')
    .argument('[name]', 'the collector whose options to show: a name, or a *.collector.ts file')
    .option('--json', 'print JSON')
    .action(listCollectors);

  program
    .command('conform')
    .description('check a collector with the conformance suite, and shrink a failure to a few operations')
    .argument('<collector>', 'a *.collector.ts file, or the name of a built-in collector')
    .option('--set <option=value>', 'set an option of the collector (repeatable)', assignments)
    .option('--out <file.workload.ts>', 'write the failing program as a workload')
    .option('--json', 'print JSON')
    .action(conform);
}
