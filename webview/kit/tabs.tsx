/** A row of tabs, as in VS Code's panel: one tab stop, with arrow keys. A narrow page names only the chosen one. */
import type { JSX } from 'preact';
import { Icon } from './controls';
import { followKey } from './keys';

export interface Tab<Name> {
  readonly name: Name;
  readonly label: string;
  readonly icon: string;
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
    const list = event.currentTarget;
    const moveTo = (index: number) => (): void => {
      const next = (index + tabs.length) % tabs.length;
      onChange(tabs[next].name);
      (list.children[next] as HTMLElement).focus();
    };
    followKey(event, { ArrowLeft: moveTo(at - 1), ArrowRight: moveTo(at + 1), Home: moveTo(0), End: moveTo(-1) });
  };
  return (
    <div class="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {tabs.map(({ name, label: text, icon, badge }) => (
        <button
          key={name}
          type="button"
          role="tab"
          aria-label={text}
          title={text}
          aria-selected={name === value}
          tabIndex={name === value ? 0 : -1}
          onClick={() => onChange(name)}
        >
          <Icon name={icon} />
          <span class="name">{text}</span>
          {!!badge && <span class="badge">{badge}</span>}
        </button>
      ))}
    </div>
  );
}
