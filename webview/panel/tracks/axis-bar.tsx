/** The controls of the shared axis. */
import type { JSX } from 'preact';
import type { Span } from '../../../collector/run/columns/search';
import { Button, Menu } from '../../kit/controls';
import { ask } from '../host';
import { ZOOM_STEP } from '../navigation';
import { PAUSE_UNIT_NAMES, useAxis, usePauseUnit, useRun } from '../run-context';
import { setView, useView } from '../view';
import { navigationOf } from '../zoom';

type AxisChoice = 'time' | 'wall' | 'bytes';

export function AxisBar(): JSX.Element {
  const { extents, startedAtMs, pauses } = useRun();
  const { axis, extent, spec, format } = useAxis();
  const zoom = useView('zoom');
  const range = useView('range');
  const navigation = navigationOf(extent);

  const units = pauses?.count ? pauses.units : [];
  const axes: [AxisChoice, string][] = [['time', 'Time']];
  if (startedAtMs !== undefined) axes.push(['wall', 'Wall clock']);
  if (extents.bytes) axes.push(['bytes', 'Bytes allocated']);
  const switchTo = async (choice: AxisChoice): Promise<void> => {
    const to = choice === 'bytes' ? 'bytes' : 'time';
    const convert = async (span?: Span): Promise<Span | undefined> => {
      const converted = span && (await ask({ kind: 'convertSpan', axis, span, to }));
      return converted && converted.from < converted.to ? converted : undefined;
    };
    setView({ axis: to, wallClock: choice === 'wall', zoom: await convert(zoom), range: await convert(range) });
  };

  return (
    <div class="bar axis-bar" role="toolbar" aria-label="Shared axis">
      <Menu
        labelled
        label="Axis"
        choices={axes}
        value={spec.epochMs === undefined ? axis : 'wall'}
        onChange={(choice) => void switchTo(choice)}
      />
      <Menu
        labelled
        label="Pauses in"
        choices={units.map((unit) => [unit, PAUSE_UNIT_NAMES[unit]])}
        value={usePauseUnit()}
        onChange={(pauseUnit) => setView({ pauseUnit })}
      />
      <span class="tools">
        {range ? (
          <>
            <span role="status" aria-label="Selected range">
              {format(range.from)} to {format(range.to)}
            </span>
            <Button look="icon" icon="screen-full" label="Zoom to selection" onClick={() => navigation.zoomTo(range)} />
            <Button look="icon" icon="close" label="Clear selection" onClick={() => setView({ range: undefined })} />
          </>
        ) : (
          <span class="muted hint">Drag to select · Ctrl+wheel to zoom · Shift+drag to pan</span>
        )}
        <Button look="icon" icon="zoom-in" label="Zoom in" onClick={() => navigation.zoomBy(ZOOM_STEP)} />
        <Button
          look="icon"
          icon="zoom-out"
          label="Zoom out"
          disabled={!zoom}
          onClick={() => navigation.zoomBy(1 / ZOOM_STEP)}
        />
        <Button
          look="icon"
          icon="discard"
          label="Reset zoom"
          disabled={!zoom}
          onClick={() => setView({ zoom: undefined })}
        />
      </span>
    </div>
  );
}
