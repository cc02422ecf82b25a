/** Source lines for code addresses, from binutils' addr2line. It is run without a shell, and only in a trusted workspace. */
import { spawnSync } from 'node:child_process';
import type { SourceFrame } from '../../run/stacks';
import { MB } from '../../run/units';

const TIMEOUT_MS = 60_000;
const MAX_OUTPUT_BYTES = 256 * MB;
const ADDRESS_LINE = /^0x[\da-f]+\n/m;
const UNKNOWN = '??';

function framesIn(answer: string): SourceFrame[] {
  const frames: SourceFrame[] = [];
  for (const [, name, file, line] of answer.matchAll(/^(.*)\n(.*):(\d+|\?).*\n/gm)) {
    const placed = file !== UNKNOWN && Number(line) > 0;
    if (placed) frames.push({ file, line: Number(line), function: name === UNKNOWN ? null : name });
  }
  return frames;
}

/**
 * The frames at each address, innermost inlined one first; none where the binary has no line for it.
 * `binary` is an absolute path, so it cannot be taken for an option.
 */
export function addr2line(binary: string, addresses: readonly bigint[]): SourceFrame[][] {
  const { status, stdout } = spawnSync('addr2line', ['-a', '-f', '-i', '-C', '-e', binary], {
    input: addresses.map((address) => `0x${address.toString(16)}\n`).join(''),
    // Some builds would otherwise fetch missing debug information from a server.
    env: { ...process.env, DEBUGINFOD_URLS: '' },
    encoding: 'utf8',
    timeout: TIMEOUT_MS,
    maxBuffer: MAX_OUTPUT_BYTES,
  });
  const answers = status === 0 ? stdout.replaceAll('\r', '').split(ADDRESS_LINE).slice(1) : [];
  return addresses.map((_, index) => framesIn(answers[index] ?? ''));
}
