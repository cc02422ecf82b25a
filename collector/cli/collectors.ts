/** `gclens collectors`. */
import type { Command } from 'commander';
import type { PlanInfo } from '../gc/heap/plan';
import { DEFAULT_COLLECTOR, describePlans, findPlan } from '../gc/plans/registry';
import { describeRange, formatOption } from '../run/options';
import { formatTable, printJson, printText } from './terminal';

function formatPlan({ name, description, source, options }: PlanInfo): string {
  const entries = Object.entries(options).map(
    ([option, spec]) =>
      `  ${option}=${formatOption(spec, spec.default)}  (${describeRange(spec)})\n      ${spec.description}`,
  );
  return [`${name}: ${description}`, `Source: ${source}`, '', ...entries].join('\n');
}

export function addCollectorsCommand(program: Command): void {
  program
    .command('collectors')
    .description('list the collectors, or the options of one')
    .argument('[name]', 'the collector whose options to show')
    .option('--json', 'print JSON')
    .action((name: string | undefined, { json }: { json?: boolean }) => {
      const plans = describePlans().filter((plan) => name === undefined || plan.name === findPlan(name).name);
      if (json) return printJson(plans);
      if (name !== undefined) return printText(formatPlan(plans[0]));
      printText(
        formatTable(
          plans.map((plan) => [
            plan.name === DEFAULT_COLLECTOR ? `${plan.name} (default)` : plan.name,
            plan.description,
          ]),
        ),
      );
    });
}
