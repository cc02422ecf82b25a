/** How much of a line an editor shows. No API says, so it is worked out from the layout of the groups and the font. */

/** What `vscode.getEditorLayout` gives. Each level of groups lies across the one that holds it. */
export interface EditorLayout {
  readonly orientation: number;
  readonly groups: readonly Group[];
}

interface Group {
  /** In pixels, along its level. */
  readonly size?: number;
  readonly groups?: readonly Group[];
}

const SIDE_BY_SIDE = 0;
/** The layout does not tell the width of a group that has none beside it. This is a laptop's, with the side bar open. */
const USUAL_WIDTH_PX = 1100;
/** Line numbers and the scroll bar. */
const MARGINS_PX = 82;
const MINIMAP_SHARE = 0.14;
/** Of a character's width to its font's size. */
const CHARACTER_ASPECT = 0.6;

function widthsOf(groups: readonly Group[], areSideBySide: boolean, outerPx: number): number[] {
  return groups.flatMap(({ size = outerPx, groups: inner }) => {
    const widthPx = areSideBySide ? size : outerPx;
    return inner ? widthsOf(inner, !areSideBySide, widthPx) : widthPx;
  });
}

/** @param viewColumn From 1. */
export function columnsShown(
  { orientation, groups }: EditorLayout,
  viewColumn: number,
  { fontSizePx, hasMinimap }: { readonly fontSizePx: number; readonly hasMinimap: boolean },
): number {
  const widthPx = widthsOf(groups, orientation === SIDE_BY_SIDE, USUAL_WIDTH_PX)[viewColumn - 1] ?? USUAL_WIDTH_PX;
  return Math.floor(((widthPx - MARGINS_PX) * (hasMinimap ? 1 - MINIMAP_SHARE : 1)) / (CHARACTER_ASPECT * fontSizePx));
}
