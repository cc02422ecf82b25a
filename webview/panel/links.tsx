/** Links from the panel to source. Names come from the input, and are only ever rendered as text. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { LogPlace } from '../../collector/analysis/queries/details';
import type { NamedSite } from '../../collector/analysis/queries/sites';
import { formatCount } from '../../collector/run/format';
import type { SourceFrame } from '../../collector/run/stacks';
import { canOpen, Link, type LinkProps, placeOf } from '../kit/link';
import { panelState, send } from './host';
import { useQuery } from './loading';

const WHOLE_FUNCTION = 'The function that starts on this line: the runtime names no closer.';

/** `table.workload.ts:14 append`, or as much of that as is known. */
export const nameOf = (source: SourceFrame | undefined): string =>
  source ? [placeOf(source), source.function].filter(Boolean).join(' ') || 'unknown site' : '…';

/** Opens a site or a frame, if it has a file. */
export function openSource(frame: SourceFrame | undefined, preserveFocus = false): void {
  if (!canOpen(frame)) return;
  const source = { file: frame.file, line: frame.line, function: frame.function };
  send({ type: 'openSource', source, preserveFocus });
}

/** A report has no editor to open a place in, so there it is only text. */
export function PlaceLink(props: LinkProps): JSX.Element {
  return panelState.value?.standalone ? <span title={props.title}>{props.children}</span> : <Link {...props} />;
}

export const openLogLine = ({ line, companion }: LogPlace): void =>
  send({ type: 'openLogLine', line, companion: companion?.index });

export function LogLink({ place }: { readonly place: LogPlace }): JSX.Element {
  return (
    <PlaceLink onClick={() => openLogLine(place)}>
      line {formatCount(place.line)} of {place.companion?.name ?? 'the log'}
    </PlaceLink>
  );
}

/** The text, with a link wherever it names one of these places. */
export function Linked({
  text,
  sources,
}: {
  readonly text: string;
  readonly sources: readonly SourceFrame[];
}): JSX.Element {
  const source = sources.find((each) => each.file && text.includes(placeOf(each)));
  // A number stays on the line of its unit.
  if (!source) return <>{text.replace(/(?<=\d) (?=(?:[KMG]?B|[mµ]?s)\b)/g, '\u00a0')}</>;
  const at = text.indexOf(placeOf(source));
  // A link is a button, and a line would break between it and its bracket.
  const from = text[at - 1] === '(' ? at - 1 : at;
  const others = sources.filter((each) => each !== source);
  return (
    <>
      <Linked text={text.slice(0, from)} sources={others} />
      <span class="unbroken">
        {text.slice(from, at)}
        <SiteLink source={{ ...source, function: null }} />
      </span>
      <Linked text={text.slice(at + placeOf(source).length)} sources={others} />
    </>
  );
}

/** Innermost first. */
export function CallStack({ frames }: { readonly frames: readonly SourceFrame[] }): JSX.Element {
  return (
    <ol class="call-stack" aria-label="Call stack">
      {frames.map((source) => (
        <li>
          <SiteLink source={source} />
        </li>
      ))}
    </ol>
  );
}

export function SiteLink({ source }: { readonly source?: SourceFrame }): JSX.Element {
  if (!canOpen(source)) return <span class="site">{nameOf(source)}</span>;
  return (
    <span class="site" title={nameOf(source)}>
      <PlaceLink
        title={source.file + (source.wholeFunction ? `\n${WHOLE_FUNCTION}` : '')}
        onClick={() => openSource(source)}
      >
        {placeOf(source)}
      </PlaceLink>
      {source.function && <span class="muted"> {source.function}</span>}
    </span>
  );
}

/** Looks sites up by id; each is `undefined` until the names have come. */
export function useSiteNames(sites: Iterable<number>): (site: number) => NamedSite | undefined {
  const distinct = [...new Set(sites)].sort((a, b) => a - b);
  const { answer } = useQuery(distinct.length > 0 ? { kind: 'siteNames', sites: distinct } : undefined);
  return useMemo(() => {
    const names = new Map(answer?.map((source) => [source.site, source]));
    return (site) => names.get(site);
  }, [answer]);
}
