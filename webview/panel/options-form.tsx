/** The form for running again, generated from the collector's declaration of its options. An empty field is a default. */
import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { Overview } from '../../collector/analysis/queries/overview';
import {
  describeRange,
  type OptionSpec,
  type OptionValue,
  type OptionValues,
  parseOption,
} from '../../collector/run/options';
import { formatBytes, GB, KB, parseBytes } from '../../collector/run/units';
import { Button, Notice } from '../kit/controls';
import type { PanelState } from '../protocol';
import { send } from './host';

const HEAP_SIZE: OptionSpec = {
  type: 'bytes',
  default: 0,
  min: KB,
  max: 2 * GB,
  description: 'Sizes the collector for a heap that starts this large. Options that you set win over it.',
};
const VERIFY: OptionSpec = {
  type: 'boolean',
  default: false,
  description: 'Check the heap with the independent verifier as the run goes. Slow.',
};

function isValid(spec: OptionSpec, value: OptionValue | undefined): boolean {
  try {
    if (value !== undefined) parseOption('', spec, value);
    return true;
  } catch {
    return false;
  }
}

/** A size is shown with a unit only if that reads back as the same size. */
function textOf(spec: OptionSpec | undefined, value: OptionValue): string {
  const short = spec?.type === 'bytes' && typeof value === 'number' ? formatBytes(value) : '';
  return short && parseBytes(short) === value ? short : String(value);
}

interface FieldProps {
  readonly name: string;
  /** Absent for a workload's argument, which the workload checks. */
  readonly spec?: OptionSpec;
  readonly value: OptionValue | undefined;
  /** What applies while `value` is absent. */
  readonly fallback: OptionValue;
  readonly onChange: (value: OptionValue | undefined) => void;
}

function Field({ name, spec, value, fallback, onChange }: FieldProps): JSX.Element {
  const id = useId();
  const invalid = spec && !isValid(spec, value);
  const shared = { id, 'aria-describedby': `${id}-help` };
  const control =
    typeof fallback === 'boolean' ? (
      <input
        {...shared}
        type="checkbox"
        checked={['true', 'on'].includes(String(value ?? fallback))}
        onChange={({ currentTarget }) =>
          onChange(currentTarget.checked === fallback ? undefined : currentTarget.checked)
        }
      />
    ) : spec?.type === 'choice' ? (
      <select
        {...shared}
        value={String(value ?? fallback)}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      >
        {spec.choices.map((choice) => (
          <option value={choice}>{choice}</option>
        ))}
      </select>
    ) : (
      <input
        {...shared}
        value={value === undefined ? '' : textOf(spec, value)}
        placeholder={textOf(spec, fallback)}
        aria-invalid={invalid}
        onInput={({ currentTarget }) => onChange(currentTarget.value.trim() === '' ? undefined : currentTarget.value)}
      />
    );
  return (
    <div class={value === undefined ? 'field' : 'field changed'}>
      <label for={id}>{name}</label>
      {control}
      <p id={`${id}-help`} class={invalid ? 'invalid' : 'muted'}>
        {invalid ? `Must be ${describeRange(spec)}.` : spec?.description}
      </p>
    </div>
  );
}

function withValue(values: OptionValues, name: string, value: OptionValue | undefined): OptionValues {
  const others = Object.entries(values).filter(([key]) => key !== name);
  return Object.fromEntries(value === undefined ? others : [...others, [name, value]]);
}

const Fields = ({
  legend,
  children,
}: {
  readonly legend: string;
  readonly children: ComponentChildren;
}): JSX.Element => (
  <fieldset>
    <legend>{legend}</legend>
    <div class="fields">{children}</div>
  </fieldset>
);

export function OptionsForm({ state, run }: { readonly state: PanelState; readonly run: Overview }): JSX.Element {
  // Whenever the run's own request changes, as it does with a finding's remedy, the form starts again from it.
  return <Form key={JSON.stringify(run.request)} state={state} run={run} />;
}

function Form({ state, run }: Parameters<typeof OptionsForm>[0]): JSX.Element {
  const { request } = run;
  const [collector, setCollector] = useState(request.collector ?? run.collector?.name);
  const [options, setOptions] = useState(request.options ?? {});
  const [args, setArgs] = useState(request.args ?? {});
  const [heapSize, setHeapSize] = useState<OptionValue | undefined>(request.heapBytes);
  const [verify, setVerify] = useState(request.verify ?? false);
  const plan = state.collectors.find(({ name, file = name }) => file === collector);
  const specs = Object.entries(plan?.options ?? {});
  const valid = isValid(HEAP_SIZE, heapSize) && specs.every(([name, spec]) => isValid(spec, options[name]));
  // A starting heap size implies options, which only the run that had it can tell.
  const implied = collector === request.collector && heapSize === request.heapBytes ? run.collector?.options : {};

  const submit = (event: Event): void => {
    event.preventDefault();
    if (!valid) return;
    const heapBytes = heapSize === undefined ? 0 : parseBytes(String(heapSize));
    send({ type: 'rerun', changes: { collector, options, args, heapBytes, verify } });
  };
  const choose = (name: string): void => {
    const table = state.collectors.find((info) => (info.file ?? info.name) === name)?.options ?? {};
    setCollector(name);
    setOptions(
      Object.fromEntries(Object.entries(options).filter(([key, value]) => key in table && isValid(table[key], value))),
    );
  };

  return (
    <form class="card stack" aria-label="Options" onSubmit={submit}>
      {state.cannotRerun && <Notice kind="info">{state.cannotRerun}</Notice>}
      <div class="bar">
        <select aria-label="Collector" value={collector} onChange={({ currentTarget }) => choose(currentTarget.value)}>
          {state.collectors.map(({ name, file = name }) => (
            <option value={file} title={file}>
              {name}
            </option>
          ))}
        </select>
        <button
          class="primary"
          disabled={state.cannotRerun !== undefined}
          aria-disabled={!valid || !!state.cannotRerun}
        >
          Run again
        </button>
        <Button
          look="toolbar"
          label="Reset options"
          disabled={Object.keys(options).length === 0}
          onClick={() => setOptions({})}
        />
      </div>
      {plan && (
        <p>
          {plan.description} <span class="muted">{plan.source}</span>
        </p>
      )}
      <div class="stack option-groups">
        <Fields legend="Run">
          <Field name="Starting heap size" spec={HEAP_SIZE} value={heapSize} fallback="" onChange={setHeapSize} />
          <Field
            name="Verify"
            spec={VERIFY}
            value={verify || undefined}
            fallback={false}
            onChange={(value) => setVerify(value === true)}
          />
          {Object.entries(run.input.args ?? {}).map(([name, value]) => (
            <Field
              name={name}
              value={args[name]}
              fallback={value}
              onChange={(given) =>
                setArgs(withValue(args, name, given ?? (typeof value === 'boolean' ? value : undefined)))
              }
            />
          ))}
        </Fields>
        <Fields legend="Collector">
          {specs.map(([name, spec]) => (
            <Field
              key={name}
              name={name}
              spec={spec}
              value={options[name]}
              fallback={(request.options?.[name] === undefined ? implied?.[name] : undefined) ?? spec.default}
              onChange={(value) => setOptions(withValue(options, name, value))}
            />
          ))}
        </Fields>
      </div>
    </form>
  );
}
