/** Small controls in VS Code's manner. Each has an accessible name and works by keyboard. */
import type { ComponentChildren, JSX } from 'preact';

export const Icon = ({ name }: { readonly name: string }): JSX.Element => (
  <span class={`codicon codicon-${name}`} aria-hidden="true" />
);

interface ButtonProps {
  readonly label: string;
  readonly icon?: string;
  /** `icon` shows the icon alone, and the label as a tooltip. */
  readonly look?: 'primary' | 'secondary' | 'toolbar' | 'icon';
  readonly title?: string;
  readonly pressed?: boolean;
  readonly disabled?: boolean;
  readonly onClick: () => void;
}

export function Button({
  label,
  icon,
  look = 'secondary',
  title,
  pressed,
  disabled,
  onClick,
}: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={look}
      aria-label={label}
      aria-pressed={pressed}
      // Unlike `disabled`, this keeps the focus on a button that has just stepped to its end.
      aria-disabled={disabled}
      title={title ?? (look === 'icon' ? label : undefined)}
      onClick={() => disabled || onClick()}
    >
      {icon && <Icon name={icon} />}
      {look !== 'icon' && <span>{label}</span>}
    </button>
  );
}

interface ChoiceProps<Value> {
  readonly label: string;
  readonly choices: readonly (readonly [value: Value, label: string])[];
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

/** One of a few. It shows nothing when there is nothing to choose between. */
export function Choice<Value extends string>({
  label,
  choices,
  value,
  onChange,
}: ChoiceProps<Value>): JSX.Element | null {
  if (choices.length < 2) return null;
  return (
    <div class="choice" role="group" aria-label={label} title={label}>
      {choices.map(([choice, text]) => (
        <button type="button" aria-pressed={choice === value} onClick={() => onChange(choice)}>
          {text}
        </button>
      ))}
    </div>
  );
}

interface MenuProps<Value> extends ChoiceProps<Value> {
  /** The label shows before it, since the choices alone would not say what is chosen. */
  readonly labelled?: boolean;
}

/** The same as a drop-down, where there is no room to show all at once. */
export function Menu<Value extends string>(props: MenuProps<Value>): JSX.Element | null {
  const { label, labelled, choices, value, onChange } = props;
  if (choices.length < 2) return null;
  const menu = (
    <select
      class="menu"
      aria-label={label}
      title={label}
      value={value}
      onChange={({ currentTarget }) => onChange(currentTarget.value as Value)}
    >
      {choices.map(([choice, text]) => (
        <option value={choice}>{text}</option>
      ))}
    </select>
  );
  if (!labelled) return menu;
  return (
    <label class="labelled">
      <span class="muted">{label}</span>
      {menu}
    </label>
  );
}

interface NoticeProps {
  readonly kind: 'error' | 'warning' | 'info';
  readonly children: ComponentChildren;
}

export function Notice({ kind, children }: NoticeProps): JSX.Element {
  return (
    <div class={`notice ${kind}`} role={kind === 'error' ? 'alert' : 'note'}>
      <Icon name={kind} />
      <div>{children}</div>
    </div>
  );
}

const NOTICES_SHOWN = 3;

/** All but the first few are folded away, so that they do not push the charts off the page. */
export function Notices({ notices }: { readonly notices: readonly JSX.Element[] }): JSX.Element {
  return (
    <>
      {notices.slice(0, NOTICES_SHOWN)}
      {notices.length > NOTICES_SHOWN && (
        <details>
          <summary>{notices.length - NOTICES_SHOWN} more</summary>
          <div class="stack">{notices.slice(NOTICES_SHOWN)}</div>
        </details>
      )}
    </>
  );
}

interface SectionProps {
  readonly title: string;
  /** False where it opens with a figure, whose title says the same. */
  readonly titled?: boolean;
  readonly controls?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Section({ title, titled = true, controls, children }: SectionProps): JSX.Element {
  return (
    <section aria-label={title}>
      <div class={titled ? 'bar' : 'unseen'}>
        <h2>{title}</h2>
        {controls}
      </div>
      {children}
    </section>
  );
}

export interface Fact {
  readonly label: string;
  readonly value: ComponentChildren;
  readonly detail?: string;
  /** What it means, on hover. */
  readonly hint?: string;
}

/** Labelled figures: large `tiles`, or a compact `row`. */
export function Facts({
  facts,
  look,
}: {
  readonly facts: readonly Fact[];
  readonly look: 'tiles' | 'row';
}): JSX.Element {
  return (
    <dl class={`facts ${look}`}>
      {facts.map(({ label, value, detail, hint }) => (
        <div role="group" aria-label={label} title={hint}>
          <dt>{label}</dt>
          <dd>{value}</dd>
          {detail && <dd class="detail">{detail}</dd>}
        </div>
      ))}
    </dl>
  );
}
