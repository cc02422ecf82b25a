/** What stayed alive, by the line that allocated it, and the path that holds it. */
import type { JSX } from 'preact';
import { formatCount, formatValue, plural } from '../../../collector/run/format';
import { NO_SITE, type Retention, type RetentionStep } from '../../../collector/run/sites';
import { canOpen, placeOf } from '../../kit/link';
import { openSource, PlaceLink, SiteLink, useSiteNames } from '../links';
import { useRun } from '../run-context';

function Step({ name, type, repeats, source }: RetentionStep): JSX.Element {
  return (
    <li title={type}>
      {canOpen(source) ? (
        <PlaceLink title={placeOf(source)} onClick={() => openSource(source)}>
          {name}
        </PlaceLink>
      ) : (
        name
      )}
      {repeats !== undefined && repeats > 1 && <span class="muted"> ×{formatCount(repeats)}</span>}
    </li>
  );
}

export function RetentionPath({ retention: { root, path } }: { readonly retention: Retention }): JSX.Element | null {
  if (path.length === 0) return null;
  return (
    <div class="held-by">
      <span class="muted">Held by {root && `${root} `}</span>
      <ol class="mono" aria-label="Path from a root">
        {path.map((step) => (
          <Step {...step} />
        ))}
      </ol>
    </div>
  );
}

export function SurvivorsPane(): JSX.Element {
  const { retention = [], missing, basis } = useRun();
  const sourceOf = useSiteNames(retention.map(({ site }) => site).filter((site) => site !== NO_SITE));
  return (
    <>
      {missing.retention && <p class="muted">{missing.retention}</p>}
      <ul class="survivors" aria-label="Survivors">
        {retention.map((each) => (
          <li>
            <div class="bar">
              {each.site !== NO_SITE && <SiteLink source={sourceOf(each.site)} />}
              <span class="mono">{each.type}</span>
              <span class="tools">
                {each.retainedBytes === null
                  ? plural(each.objects, basis.live === 'exact' ? 'object' : 'sample')
                  : `${formatValue(each.retainedBytes, 'bytes')} retained by ${plural(each.objects, 'object')}`}
              </span>
            </div>
            <RetentionPath retention={each} />
          </li>
        ))}
      </ul>
    </>
  );
}
