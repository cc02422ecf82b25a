/** `gclens export`. */
import { type Command, Option } from 'commander';
import { exportRun, formatOfFile, RUN_FORMATS, type RunFormat, writePieces } from '../../lab/export/export';
import { RUN_TABLES, type RunTable } from '../../lab/export/sheets';
import { UsageError } from '../../run/errors';
import { addInputFlags, filesOf, type InputFlags, inputRequest } from '../input-flags';
import { outputPath } from '../output-path';
import { addRequestFlags, assignments, warnOfUnusedFlags } from '../request-flags';
import { reportOutcome, runOne } from './supervise';

interface Flags extends InputFlags {
  readonly out?: string;
  readonly format?: RunFormat;
  readonly table?: RunTable;
}

function formatOf({ format, json, out }: Flags): RunFormat {
  if (format ?? json) return format ?? 'json';
  if (out === undefined) throw new UsageError('Give --out FILE, or --format to write to standard output.');
  return formatOfFile(out, RUN_FORMATS);
}

export function addExportCommand(program: Command): void {
  addInputFlags(addRequestFlags(program.command('export')))
    .description('write a run as CSV, JSON, an HTML report, or trace events for Perfetto')
    .argument('<input...>', 'a saved run, a log or its files, a trace, a workload or a mutator')
    .option('--out <file>', 'a .csv, .json, .html or .trace.json file; standard output if absent')
    .addOption(new Option('--format <name>', "the format, if not that of the file's ending").choices(RUN_FORMATS))
    .addOption(new Option('--table <name>', 'which table a CSV file holds; by default the pauses').choices(RUN_TABLES))
    .option('--arg <name=value>', 'set an argument of the workload (repeatable)', assignments)
    .action(async (inputs: string[], flags: Flags) => {
      const [request, format] = [inputRequest(inputs, flags), formatOf(flags)];
      if (flags.table && format !== 'csv') throw new UsageError('--table is for CSV.');
      const out = flags.out === undefined ? undefined : outputPath(flags.out, filesOf(request));
      const run = await runOne(request);
      warnOfUnusedFlags([run], flags);
      reportOutcome(run);
      const pieces = exportRun(run, format, flags.table);
      if (out !== undefined) writePieces(out, pieces);
      else for (const piece of pieces) process.stdout.write(piece);
    });
}
