/** Follows a file's source map, inline or on disk, back to the original lines and names. */
import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, LEAST_UPPER_BOUND, originalPositionFor } from '@jridgewell/trace-mapping';
import { MB } from '../run/units';

/** Lines count from 1, and columns from 0. `name` is that of the identifier there, if the map has it. */
export type Locate = (position: { line: number; column: number }) => { file: string; line: number; name?: string };

/** Only other comments may follow it, and the braces of a function in which a test runner has wrapped the file. */
const MAP_COMMENT =
  /\/[/*][#@] sourceMappingURL=([^\s'"`*]+)[ \t]*(?:\*\/)?(?:\s*\n\/\/# (?!sourceMappingURL).*)*[\s}]*$/;
const MAX_SOURCE_BYTES = 256 * MB;

/** For a path that some input names, and that may be anything. */
export function readSource(file: string | URL): string {
  const stats = fs.statSync(file);
  if (!stats.isFile() || stats.size > MAX_SOURCE_BYTES) throw new Error(`${file} is not a source file`);
  return fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '');
}

/** Throws if the file names a map that cannot be read. Positions that the map leaves out stay as they are. */
export const locator = (file: string, source: string): Locate => mapLocator(file, MAP_COMMENT.exec(source)?.[1]);

/** The same, given what follows `sourceMappingURL=`. */
export function mapLocator(file: string, address: string | undefined): Locate {
  if (address === undefined) return ({ line }) => ({ file, line });
  const isInline = address.startsWith('data:');
  const url = isInline ? pathToFileURL(file) : new URL(address, pathToFileURL(file));
  const map = new AnyMap(isInline ? decodeDataUrl(address) : readSource(url), url.href);
  return ({ line, column }) => {
    const before = originalPositionFor(map, { line, column });
    const original =
      before.source === null ? originalPositionFor(map, { line, column, bias: LEAST_UPPER_BOUND }) : before;
    if (original.source === null) return { file, line };
    // Bundlers write addresses such as webpack://app/src/a.js, whose tail the editor can find in the workspace.
    const { source } = original;
    return {
      file: source.startsWith('file:') ? fileURLToPath(source) : source.replace(/^\w+:\/\/[^/]*\//, ''),
      line: original.line,
      ...(before.name !== null && { name: before.name }),
    };
  };
}

function decodeDataUrl(address: string): string {
  const comma = address.indexOf(',');
  const data = address.slice(comma + 1);
  const text = address.slice(0, comma).endsWith(';base64')
    ? Buffer.from(data, 'base64').toString()
    : decodeURIComponent(data);
  return text.replace(/^\ufeff/, '');
}
