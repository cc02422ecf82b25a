/** The outcome of "Check Collector" in words, and its failing program as a workload. */
import type { Conformance } from '../engine/collectors';
import { plural } from '../run/format';
import { collectorFlags } from './model/describe';

/** A longer program is cut, since its end is where it fails. */
const MAX_LINES_SHOWN = 40;

type Failure = NonNullable<Conformance['failure']>;

export function formatConformance({ collector, passed, failure }: Conformance): string {
  const lines = passed.map((title) => `ok      ${title}`);
  if (!failure) return [...lines, '', `${collector} passes all ${passed.length} checks.`].join('\n');
  lines.push(`FAILED  ${failure.check}`, '', failure.message);
  const { code = [], operationCount = 0 } = failure.program ?? {};
  if (code.length > 0) {
    const shown = code.length > MAX_LINES_SHOWN ? ['// ...', ...code.slice(-MAX_LINES_SHOWN)] : code;
    lines.push('', `It takes ${plural(operationCount, 'operation')}:`, '', ...shown.map((line) => `    ${line}`));
  }
  return lines.join('\n');
}

/** Nothing if no one program shows the fault. */
export function workloadOf({ message, program }: Failure): string | undefined {
  if (!program) return undefined;
  const imports = program.code.some((line) => /\bNULL\b/.test(line)) ? 'NULL, workload' : 'workload';
  return [
    ...message.split(/[\n\r\u2028\u2029]+/).map((line) => `// ${line}`),
    `// To see it again, run this on the collector with: ${collectorFlags({ input: '', ...program })} --verify`,
    `import { ${imports} } from 'gclens/workload';`,
    '',
    'export default workload({',
    '  run(heap) {',
    ...program.code.map((line) => `    ${line}`),
    '  },',
    '});',
    '',
  ].join('\n');
}
