/** From a command as it is typed to the program and its arguments. */

const WORD = /(?:[^\s"']|"[^"]*"|'[^']*')+/g;
const QUOTED = /"([^"]*)"|'([^']*)'/g;
/** Pipes, redirections, variables, patterns, escapes, a quote left open, or an assignment before the program. */
const POSIX_SYNTAX = /[|&;<>()$`\\*?~#"']|^\w+=/;
const WINDOWS_SYNTAX = /[|&<>%^"]/;

/** A plain command is started directly, so that its runtime is known. Anything more is left to the shell. */
export function wordsOf(line: string, platform: NodeJS.Platform = process.platform): string[] {
  const text = line.trim();
  const unquoted = text.replace(QUOTED, (_, double = '') => (/[$`%]/.test(double) ? '$%' : ''));
  if (platform === 'win32' && WINDOWS_SYNTAX.test(unquoted)) return ['cmd.exe', '/d', '/c', text];
  if (platform !== 'win32' && POSIX_SYNTAX.test(unquoted)) return ['/bin/sh', '-c', text];
  return Array.from(text.match(WORD) ?? [], (word) => word.replace(QUOTED, '$1$2'));
}
