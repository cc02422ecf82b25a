/** Links, which are buttons: no page has an address to go to. */
import { type ComponentChildren, createContext, type JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { formatPlace } from '../../collector/run/format';
import type { SourceFrame } from '../../collector/run/stacks';

/** `table.workload.ts:14`. */
export const placeOf = ({ file, line }: Partial<Pick<SourceFrame, 'file' | 'line'>>): string =>
  file ? formatPlace(file, line || null) : '';

/** Node's own modules are built into it, so there is no file to look for. */
export const canOpen = <Place extends { readonly file?: string | null }>(
  place?: Place,
): place is Place & { file: string } => !!place?.file && !place.file.startsWith('node:');

/** Inside something that takes the focus and follows the link itself, so that the link is no tab stop of its own. */
export const InFocusable = createContext(false);

export interface LinkProps {
  readonly title?: string;
  readonly onClick: () => void;
  readonly children: ComponentChildren;
}

export function Link({ title, onClick, children }: LinkProps): JSX.Element {
  const follow = (event: Event): void => {
    event.stopPropagation();
    onClick();
  };
  return (
    <button type="button" class="link" title={title} tabIndex={useContext(InFocusable) ? -1 : 0} onClick={follow}>
      {children}
    </button>
  );
}
