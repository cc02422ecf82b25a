/** The frame of every chart: its title and legend, the table behind it, and its export as a picture. */
import { type ComponentChildren, createContext, type JSX } from 'preact';
import { useContext, useRef, useState } from 'preact/hooks';
import { sum } from '../../collector/run/columns/sum';
import { Button } from './controls';
import { BACKGROUND, cssColor, type Paint, TEXT, type Theme, useTheme } from './palette';

/** Where a page sends its pictures. Without one, figures offer no export. */
export const SaveImage = createContext<((name: string, png: Uint8Array) => void) | undefined>(undefined);

export interface LegendEntry {
  readonly label: string;
  readonly paint: Paint;
  readonly dashed?: boolean;
}

export const Swatch = ({ paint, dashed }: Omit<LegendEntry, 'label'>): JSX.Element => (
  <span class={dashed ? 'swatch dashed' : 'swatch'} style={{ color: cssColor(paint) }} />
);

export function Legend({ entries }: { readonly entries: readonly LegendEntry[] }): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend" title={entries.map(({ label }) => label).join('\n')}>
      {entries.map((entry) => (
        <li>
          <Swatch {...entry} />
          {entry.label}
        </li>
      ))}
    </ul>
  );
}

const MARGIN_PX = 12;
const LINE_PX = 20;
const SWATCH_PX = 10;

/** The charts, one below the other, on the theme's background, under the title and legend. */
async function pictureOf(
  charts: readonly HTMLCanvasElement[],
  title: string,
  legend: readonly LegendEntry[],
  theme: Theme,
): Promise<Uint8Array> {
  const [chart] = charts;
  const picture = new OffscreenCanvas(1, 1);
  const context = picture.getContext('2d') as OffscreenCanvasRenderingContext2D;
  const font = (context.font = `12px ${theme.fontFamily}`);
  let [left, line] = [0, 1];
  const placed = legend.map((entry) => {
    const widthPx = context.measureText(entry.label).width + 3 * SWATCH_PX;
    if (left > 0 && left + widthPx > chart.clientWidth) [left, line] = [0, line + 1];
    left += widthPx;
    return { ...entry, left: left - widthPx, top: line * LINE_PX };
  });
  const headingPx = (placed.at(-1)?.top ?? 0) + LINE_PX;
  const scale = chart.width / chart.clientWidth;
  picture.width = (chart.clientWidth + 2 * MARGIN_PX) * scale;
  picture.height = (sum(charts.map(({ clientHeight }) => clientHeight)) + headingPx + 2 * MARGIN_PX) * scale;

  context.fillStyle = theme.color(BACKGROUND);
  context.fillRect(0, 0, picture.width, picture.height);
  context.scale(scale, scale);
  context.translate(MARGIN_PX, MARGIN_PX);
  let top = headingPx;
  for (const each of charts) {
    context.drawImage(each, 0, top, each.clientWidth, each.clientHeight);
    top += each.clientHeight;
  }
  context.textBaseline = 'top';
  context.fillStyle = theme.color(TEXT);
  context.font = `bold ${font}`;
  context.fillText(title, 0, 0);
  context.font = font;
  for (const entry of placed) context.fillText(entry.label, entry.left + 1.5 * SWATCH_PX, entry.top);
  for (const entry of placed) {
    context.fillStyle = theme.color(entry.paint);
    context.fillRect(entry.left, entry.top, SWATCH_PX, SWATCH_PX);
  }
  return new Uint8Array(await (await picture.convertToBlob({ type: 'image/png' })).arrayBuffer());
}

interface FigureProps {
  readonly title: string;
  readonly legend?: readonly LegendEntry[];
  readonly controls?: ComponentChildren;
  /** Built only while it is shown. Absent where the page shows the table anyway. */
  readonly table?: () => ComponentChildren;
  /** One of several over a shared `.ruler`, with its legend in its heading. The name is its class. */
  readonly track?: string;
  /** Stands in for the title on the page. */
  readonly heading?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Figure({ title, legend = [], controls, table, track, heading, children }: FigureProps): JSX.Element {
  const [tableShown, setTableShown] = useState(false);
  const figure = useRef<HTMLElement>(null);
  const saveImage = useContext(SaveImage);
  const theme = useTheme();
  const save = async (): Promise<void> => {
    const chart = figure.current?.querySelector('canvas');
    const name = title.toLowerCase().replace(/[^a-z0-9]+/g, '-');
    const ruler = track ? document.querySelectorAll<HTMLCanvasElement>('.ruler canvas') : [];
    if (chart) saveImage?.(name, await pictureOf([chart, ...ruler], title, legend, theme));
  };
  return (
    <figure ref={figure} aria-label={title} class={track && `track ${track}`}>
      <div class="bar">
        <h3>{heading ?? title}</h3>
        {controls}
        {track && legend.length > 0 && <Legend entries={legend} />}
        <span class="tools">
          {table && (
            <Button
              look="icon"
              icon="table"
              label="Show as table"
              pressed={tableShown}
              onClick={() => setTableShown(!tableShown)}
            />
          )}
          {saveImage && <Button look="icon" icon="device-camera" label="Save as PNG" onClick={() => void save()} />}
        </span>
      </div>
      {children}
      {!track && legend.length > 0 && <Legend entries={legend} />}
      {tableShown && table?.()}
    </figure>
  );
}
