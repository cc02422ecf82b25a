/** Follows a file's source map, inline or on disk, back to the original lines. */
import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, LEAST_UPPER_BOUND, originalPositionFor } from '@jridgewell/trace-mapping';
import type { Position } from 'acorn';

export type Locate = (position: Position) => { file: string; line: number };

const MAP_COMMENT = /\/[/*][#@] sourceMappingURL=([^\s'"`*]+)[ \t]*(?:\*\/)?\s*$/;

/** Throws if the file names a map that cannot be read. Positions that the map leaves out stay as they are. */
export function locator(file: string, source: string): Locate {
  const address = MAP_COMMENT.exec(source)?.[1];
  if (address === undefined) return ({ line }) => ({ file, line });
  const isInline = address.startsWith('data:');
  const url = isInline ? pathToFileURL(file) : new URL(address, pathToFileURL(file));
  const json = isInline ? decodeDataUrl(address) : fs.readFileSync(url, 'utf8');
  const map = new AnyMap(json.replace(/^\ufeff/, ''), url.href);
  return ({ line, column }) => {
    let original = originalPositionFor(map, { line, column });
    if (original.source === null) original = originalPositionFor(map, { line, column, bias: LEAST_UPPER_BOUND });
    if (original.source === null) return { file, line };
    // Bundlers write addresses such as webpack://app/src/a.js, whose tail the editor can find in the workspace.
    const { source: name } = original;
    return {
      file: name.startsWith('file:') ? fileURLToPath(name) : name.replace(/^\w+:\/\/[^/]*\//, ''),
      line: original.line,
    };
  };
}

function decodeDataUrl(address: string): string {
  const comma = address.indexOf(',');
  const data = address.slice(comma + 1);
  return address.slice(0, comma).endsWith(';base64')
    ? Buffer.from(data, 'base64').toString()
    : decodeURIComponent(data);
}
