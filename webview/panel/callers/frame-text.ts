/** How a frame and its bytes are put into words, alike in the flame graph and the caller tree. */
import { formatValue } from '../../../collector/run/format';
import type { Frame } from '../../../collector/run/stacks';
import { placeOf } from '../../kit/link';

export interface Framed {
  readonly frame?: Frame;
  readonly folds: boolean;
}

/** The amounts of one view. */
export interface Amounts {
  readonly totalBytes: number;
  readonly isSampled: boolean;
}

/** More than is ever drawn. It bounds the time that nested templates take. */
const MAX_NAME_LENGTH = 4000;

export const FOLDED_HINT = 'Includes the library frames that it calls.';

export function functionOf({ frame, folds }: Framed): string {
  if (!frame) return '(no stack)';
  return `${frame.function || placeOf(frame) || '(unknown)'}${folds ? ' …' : ''}`;
}

/** Without the packages, namespaces' template arguments and parameters: `HashMap.put`, `vector<>::push_back`. */
export function shortened(name: string): string {
  let short = name
    .slice(0, MAX_NAME_LENGTH)
    .replace(/^[\w.~-]+(\/[\w.~-]+)*\/(?=[\w~-]+\.)/, '')
    .replace(/^([a-z_][\w]*\.)+(?=[A-Z][\w$]*\.)/, '');
  if (!short.includes('::')) return short;
  for (let before = ''; before !== short;) short = (before = short).replace(/<[^<>]*>/g, '‹›');
  return short.replaceAll('‹›', '<>').replace(/\(.*\)( const)?/, '()');
}

export const bytesText = (bytes: number, { isSampled }: Amounts): string =>
  `${isSampled ? '≈ ' : ''}${formatValue(bytes, 'bytes')}`;

export const amountText = (bytes: number, amounts: Amounts): string =>
  `${bytesText(bytes, amounts)} (${formatValue(bytes / amounts.totalBytes, 'share')})`;
