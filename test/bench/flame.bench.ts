/** The flame graph of 100,000 different stacks, in Chromium without a GPU. Queries cross from Node, as in VS Code. */
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { answerQuery, type Query } from '../../collector/analysis/queries/answer';
import { packageFile } from '../../collector/package-file';
import type { Run } from '../../collector/run/run';
import { runOfStacks, type Sample } from '../analysis/queries/stack-runs';
import type { BenchRow } from './bench';
import { openPanel } from './panel-page';

const STACKS = 100_000;
const DEPTH = 30;
const ZOOM_FRAMES = 240;

/** Each stack spells out its number in base 4, so all differ, and is then filled up. No frame is a library's, so none folds. */
function* samples(): Iterable<Sample> {
  for (let number = 0; number < STACKS; number++) {
    const digits = [...number.toString(4).padStart(9, '0')].map(
      (digit, level) => `com.shop.Service${level}.handle${digit}`,
    );
    const rest = Array.from(
      { length: DEPTH - digits.length },
      (_, level) => `com.shop.Worker${level}.step:${1 + (number % 50)}`,
    );
    yield [[...digits, ...rest].join(' '), 1 + ((number * 7919) % 1000)];
  }
}

/**
 * Turns the wheel once a frame, from the whole graph down to a few stacks and back. A stretched picture of the last
 * answer does not count: the rate is that of drawings or of answers, whichever is lower.
 */
function zoom(page: Page) {
  return page.evaluate(async (frames) => {
    const canvas = document.querySelector('.flame canvas') as HTMLCanvasElement;
    const { left, top, width } = canvas.getBoundingClientRect();
    let answers = 0;
    window.addEventListener('message', ({ data }) => (answers += data.result?.boxes ? 1 : 0));
    const [drawnBefore, startMs] = [Number(canvas.dataset.drawn), performance.now()];
    for (let frame = 0; frame < frames; frame++) {
      const deltaY = frame % 120 < 60 ? -50 : 50;
      canvas.dispatchEvent(
        new WheelEvent('wheel', { ctrlKey: true, deltaY, clientX: left + 0.4 * width, clientY: top }),
      );
      await new Promise(requestAnimationFrame);
    }
    return { drawn: Math.min(answers, Number(canvas.dataset.drawn) - drawnBefore), ms: performance.now() - startMs };
  }, ZOOM_FRAMES);
}

/** Gives the way to read how much CPU time the browser and this process have used since. */
async function meter(browser: Browser) {
  const session = await browser.newBrowserCDPSession();
  const nowMs = async () => {
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    const { user, system } = process.cpuUsage();
    return (user + system) / 1000 + 1000 * processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  };
  const startMs = await nowMs();
  return async () => (await nowMs()) - startMs;
}

/** What has to be worked out afresh, in CPU time. */
function queries(run: Run): BenchRow[] {
  const asked = { axis: 'time', metric: 'bytes', folded: true } as const;
  const view = { kind: 'flame', ...asked, zoom: { from: 0, to: 1 }, columns: 400, firstRow: 0, rows: DEPTH } as const;
  const span = { from: 1, to: STACKS / 2 };
  const fresh: [string, Query][] = [
    ['first flame graph', view],
    ['caller tree', { kind: 'callerRows', ...asked, shown: {} }],
    ['search', { ...view, search: 'Worker3' }],
    ['another range', { ...view, span }],
  ];
  return fresh.map(([name, query]) => {
    const start = process.cpuUsage();
    answerQuery(run, query);
    const { user, system } = process.cpuUsage(start);
    return { name, value: (user + system) / 1000, unit: 'ms' };
  });
}

export default async function (): Promise<BenchRow[]> {
  const run = runOfStacks(samples());
  const rows = queries(run);
  // An ES module that finds its own folder, and so cannot be bundled.
  const { ensureChromium } = await import(pathToFileURL(packageFile('extension/scripts/chromium.mjs')).href);
  const browser = await chromium.launch({ executablePath: await ensureChromium(), args: ['--disable-gpu'] });
  try {
    const { page } = await openPanel(browser, run);
    await page.getByRole('tab', { name: 'Callers' }).click();
    await page.locator('.flame canvas[data-drawn]').waitFor();
    const cpuMs = await meter(browser);
    const { drawn, ms } = await zoom(page);
    const cost = { name: 'CPU time for a frame, in all processes', value: (await cpuMs()) / drawn, unit: 'ms' };
    const detail = `${STACKS} stacks of ${DEPTH} frames, ${run.stacks?.frame.length} nodes`;
    return [{ name: 'zooming', value: (1000 * drawn) / ms, unit: 'frames/s', atLeast: 30, detail }, cost, ...rows];
  } finally {
    await browser.close();
  }
}
