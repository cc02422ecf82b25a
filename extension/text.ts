/** Makes any text safe to put where VS Code would read markup in it. */

const ZERO_WIDTH_SPACE = '\u200b';

/** For notifications, the status bar and quick picks, which turn `[x](command:y)` into a link and `$(x)` into an icon. */
export function inert(text: string): string {
  return text.replace(/([\]$])\(/g, `$1${ZERO_WIDTH_SPACE}(`);
}

/** As character references, which mean the same in HTML and Markdown, and which no rule for links looks into. */
export function escapeMarkup(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, (character) => `&#${character.charCodeAt(0)};`);
}
