/** The findings, worst first. One is open: its evidence, its place, and what to do. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { logPlace } from '../../../collector/analysis/queries/details';
import type { Advice, Cost, Finding } from '../../../collector/run/finding';
import { formatShort } from '../../../collector/run/format';
import { Button, Facts, Icon } from '../../kit/controls';
import { Link } from '../../kit/link';
import { useStore } from '../../kit/store';
import { LEVEL_ICONS } from '../headline';
import { panelState, send } from '../host';
import { Linked, LogLink, SiteLink } from '../links';
import { useAxis, useRun } from '../run-context';
import { useHasTracks } from '../tracks/tracks';
import { setView, useView } from '../view';
import { zoomToTime } from '../zoom';
import { RetentionPath } from './survivors-pane';

const COPIED_MS = 1500;

const costOf = ({ amount, unit }: Cost): string => formatShort(amount, unit) + (unit === 'work' ? ' work' : '');

function Flag({ text }: { readonly text: string }): JSX.Element {
  const [copied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    await navigator.clipboard.writeText(text);
    setCopied(true);
    setTimeout(() => setCopied(false), COPIED_MS);
  };
  return (
    <span class="flag">
      <code>{text}</code>
      <Button look="icon" icon={copied ? 'check' : 'copy'} label={`Copy ${text}`} onClick={() => void copy()} />
    </span>
  );
}

const AdviceNote = ({ text, flags }: Advice): JSX.Element => (
  <div class="advice">
    <Icon name="lightbulb" />
    <p>
      {text}{' '}
      {flags.map((flag) => (
        <Flag text={flag} />
      ))}
    </p>
  </div>
);

function Body({ finding, index }: { readonly finding: Finding; readonly index: number }): JSX.Element {
  const run = useRun();
  const axis = useAxis();
  const hasTracks = useHasTracks();
  const canRerun = useStore(panelState, (state) => state?.cannotRerun === undefined);
  const { message, evidence, span, advice, remedy, embeddedOnly } = finding;
  const logged = logPlace(run, finding.logLine, finding.logFile);
  const retention = run.retention?.[finding.retention ?? -1];
  return (
    <div class="stack body">
      <p>
        <Linked text={message} sources={retention?.path.flatMap(({ source }) => source ?? []) ?? []} />{' '}
        {embeddedOnly && <span class="badge">embedded collector only</span>}
      </p>
      {retention && !message.includes(retention.path[0]?.name) && <RetentionPath retention={retention} />}
      {advice && <AdviceNote {...advice} />}
      <Facts look="row" facts={evidence} />
      <div class="bar">
        {remedy && canRerun && (
          <Button
            look="primary"
            icon="debug-rerun"
            label={`Re-run with ${remedy.label}`}
            onClick={() => send({ type: 'tryRemedy', finding: index })}
          />
        )}
        {span && hasTracks && (
          <Link onClick={() => void zoomToTime(span, axis).then((range) => setView({ range, detailShare: undefined }))}>
            Show on the timeline
          </Link>
        )}
        {logged && <LogLink place={logged} />}
      </div>
    </div>
  );
}

export function FindingsPane(): JSX.Element {
  const { findings, findingSources } = useRun();
  const open = useView('finding') ?? 0;
  return (
    <ul class="findings" aria-label="Findings">
      {findings.map((finding, index) => {
        const source = findingSources[index];
        const isOpen = index === open;
        return (
          <li class={`level-${finding.severity}`} aria-label={finding.kind}>
            <div class="bar">
              <button type="button" aria-expanded={isOpen} onClick={() => setView({ finding: isOpen ? -1 : index })}>
                <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
                <Icon name={`${LEVEL_ICONS[finding.severity]} level`} />
                <h3>{finding.title}</h3>
                {finding.cost && finding.cost.amount > 0 && <span class="muted">{costOf(finding.cost)}</span>}
              </button>
              {source && <SiteLink source={source} />}
            </div>
            {isOpen && <Body finding={finding} index={index} />}
          </li>
        );
      })}
    </ul>
  );
}
