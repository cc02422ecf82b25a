/** A finding as text, which starts with `file:line:` so that terminals and editors link it. */
import path from 'node:path';
import type { Finding } from '../run/finding';
import { formatMs } from '../run/format';
import { isMeasured, type Run } from '../run/run';

export function place(file: string | null, line: number | null): string {
  if (file === null) return '(no source)';
  const relative = path.isAbsolute(file) ? path.relative(process.cwd(), file) : file;
  return `${relative.startsWith('..') ? file : relative}${line === null ? '' : `:${line}`}`;
}

/** Its source line, else its line in the log, else the input. */
export function placeOf({ request, input }: Run, { file, line, logLine, logFile = 0 }: Finding): string {
  if (file !== null) return place(file, line);
  return logLine === undefined
    ? input.name
    : place([request.input, ...(request.companions ?? [])][logFile] ?? input.name, logLine);
}

export function formatFinding(run: Run, finding: Finding): string {
  const { kind, severity, message, evidence, span, advice, remedy } = finding;
  const when =
    span && isMeasured(run) && run.missing.time === undefined
      ? [`From ${formatMs(span.from)} to ${formatMs(span.to)}`]
      : [];
  const remedyFlags = [
    ...(remedy?.collector ? [`--collector ${remedy.collector}`] : []),
    ...Object.entries(remedy?.options ?? {}).map(([name, value]) => `--set ${name}=${value}`),
  ];
  return [
    `${placeOf(run, finding)}: ${kind}${severity === 'warning' ? '' : ` (${severity})`}`,
    message,
    [...evidence.map(({ label, value }) => `${label}: ${value}`), ...when].join('; '),
    remedy ? `Try ${remedy.label}: ${remedyFlags.join(' ')}` : advice?.text,
    advice?.flags.length && `  ${advice.flags.join(' ')}`,
  ]
    .filter(Boolean)
    .join('\n  ');
}
