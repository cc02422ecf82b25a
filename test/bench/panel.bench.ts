/** The panel on 1,000,000 pauses and 2,000 arenas, in Chromium without a GPU. Queries cross from Node, as in VS Code. */
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { answerQuery, type Query } from '../../collector/analysis/queries/answer';
import { packageFile } from '../../collector/package-file';
import type { Run } from '../../collector/run/run';

import { syntheticRun } from '../analysis/queries/synthetic';
import { type BenchRow, median } from './bench';
import { openPanel } from './panel-page';

const TINY = { pauses: 10, arenas: 2, snapshots: 2, samples: 20 };
/** Snapshots and samples are at the budgets to which a run thins them. */
const HUGE = { pauses: 1_000_000, arenas: 2000, snapshots: 256, samples: 8192 };
const REPEATS = 5;
const ZOOM_FRAMES = 240;

/** From the start of the page until every chart on it is drawn. Each Run is new, so that no index is built yet. */
async function firstPaintMs(browser: Browser, size: typeof TINY) {
  const { page, drawnMs } = await openPanel(browser, syntheticRun(size).run);
  await page.close();
  return drawnMs;
}

/**
 * Turns the wheel once a frame, 60 steps in and 60 out, around the spike. A frame counts if the timeline was drawn in
 * it; `spikeLost` counts the steps at which nothing stood in the top half of the plot under the pointer.
 */
function zoom(page: Page, { share, checkSpike }: { share: number; checkSpike: boolean }) {
  return page.evaluate(
    async ([frames, share, checkSpike]) => {
      const canvas = document.querySelector('canvas[aria-label="Pause timeline"]') as HTMLCanvasElement;
      const plot = (canvas.closest('.time-chart')?.querySelector('.overlay') as HTMLElement).getBoundingClientRect();
      const clientX = Math.round(plot.left + share * plot.width);
      // Input comes between frames. A wheel turned within one would be too late for it, and so be drawn every other frame.
      const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      const [drawnBefore, startMs] = [Number(canvas.dataset.drawn), performance.now()];
      let spikeLost = 0;
      for (let frame = 0; frame < frames; frame++) {
        const wheel = new WheelEvent('wheel', { bubbles: true, ctrlKey: true, deltaY: frame % 120 < 60 ? -50 : 50 });
        // A real pointer is at a whole pixel, and its user steers; this one has to stay on the spike by itself.
        canvas.dispatchEvent(Object.defineProperty(wheel, 'clientX', { value: plot.left + share * plot.width }));
        await nextFrame();
        if (!checkSpike) continue;
        await new Promise((resolve) => setTimeout(resolve, 50));
        const { data } =
          canvas
            .getContext('2d')
            ?.getImageData(clientX - canvas.getBoundingClientRect().left - 3, canvas.height * 0.4, 7, 4) ?? {};
        const solid = data?.filter((value, index) => index % 4 === 3 && value === 255).length ?? 0;
        if (solid < 4) spikeLost++;
      }
      return {
        perSecond: ((Number(canvas.dataset.drawn) - drawnBefore) * 1000) / (performance.now() - startMs),
        spikeLost,
      };
    },
    [checkSpike ? ZOOM_FRAMES / 4 : ZOOM_FRAMES, share, checkSpike] as const,
  );
}

function slowestQuery(run: Run): BenchRow {
  const view = {
    axis: 'time',
    span: answerQuery(run, { kind: 'overview' }).extents.time,
    columns: 330,
    unit: 'ms',
  } as const;
  const queries: Query[] = [
    { kind: 'timeline', ...view },
    { kind: 'memoryWindow', ...view },
    { kind: 'heatMap', ...view, metric: 'fragmentation', rows: 128 },
    { kind: 'pauseStatistics', ...view },
    { kind: 'mmu', ...view },
  ];
  const times = queries.map((query) => {
    const once = () => {
      const startMs = performance.now();
      answerQuery(run, { ...query });
      return performance.now() - startMs;
    };
    return median(Array.from({ length: REPEATS }, once));
  });
  const detail = queries.map(({ kind }, index) => `${kind} ${times[index].toFixed(1)}`).join(', ');
  return { name: 'slowest query over the whole run', value: Math.max(...times), unit: 'ms', detail };
}

export default async function (): Promise<BenchRow[]> {
  // An ES module that finds its own folder, and so cannot be bundled.
  const { ensureChromium } = await import(pathToFileURL(packageFile('extension/scripts/chromium.mjs')).href);
  const browser = await chromium.launch({ executablePath: await ensureChromium(), args: ['--disable-gpu'] });
  try {
    const [tiny, huge] = [[] as number[], [] as number[]];
    for (let repeat = 0; repeat < REPEATS; repeat++) {
      tiny.push(await firstPaintMs(browser, TINY));
      huge.push(await firstPaintMs(browser, HUGE));
    }
    const { run, spike } = syntheticRun(HUGE);
    const { page } = await openPanel(browser, run);
    const share = (run.pauses?.startMs[spike] ?? NaN) / (run.totals.elapsedMs ?? NaN);
    const { perSecond } = await zoom(page, { share, checkSpike: false });
    const { spikeLost } = await zoom(page, { share, checkSpike: true });
    return [
      {
        name: 'first paint, against a run of 10 pauses',
        value: median(huge) / median(tiny),
        unit: 'x',
        atMost: 3,
        detail: `${median(huge).toFixed(0)} ms against ${median(tiny).toFixed(0)} ms`,
      },
      { name: 'zooming', value: perSecond, unit: 'frames/s', atLeast: 30 },
      { name: 'zoom levels that lose a one-pause spike', value: spikeLost, unit: `of ${ZOOM_FRAMES / 4}`, atMost: 0 },
      slowestQuery(run),
    ];
  } finally {
    await browser.close();
  }
}
