/** A row of tabs, as in VS Code's panel: one tab stop, with arrow keys. */
import type { JSX } from 'preact';

export interface Tab<Name> {
  readonly name: Name;
  readonly label: string;
  readonly badge?: number;
}

interface TabsProps<Name> {
  readonly label: string;
  readonly tabs: readonly Tab<Name>[];
  readonly value: Name;
  readonly onChange: (name: Name) => void;
}

export function Tabs<Name extends string>({ label, tabs, value, onChange }: TabsProps<Name>): JSX.Element {
  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLElement }): void => {
    const at = tabs.findIndex(({ name }) => name === value);
    const moves: Partial<Record<string, number>> = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 };
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    const next = (move + tabs.length) % tabs.length;
    onChange(tabs[next].name);
    (event.currentTarget.children[next] as HTMLElement).focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {tabs.map(({ name, label: text, badge }) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-label={text}
          aria-selected={name === value}
          tabIndex={name === value ? 0 : -1}
          onClick={() => onChange(name)}
        >
          {text}
          {!!badge && <span class="badge">{badge}</span>}
        </button>
      ))}
    </div>
  );
}
