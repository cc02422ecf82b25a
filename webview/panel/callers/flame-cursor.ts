/** The flame graph's zoom and its selected box, which the search field moves too. */
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { FlameStep } from '../../../collector/analysis/queries/flame';
import type { FlameBox } from '../../../collector/analysis/queries/flame-boxes';
import type { StackQuestion } from '../../../collector/analysis/queries/stack-weights';
import { ROOT } from '../../../collector/analysis/statistics/call-tree';
import type { Span } from '../../../collector/run/columns/search';
import { ask } from '../host';
import { fitted, Navigation } from '../navigation';
import { useRun } from '../run-context';

export const WHOLE: Span = { from: 0, to: 1 };
/** A box that is stepped to takes at least this share of the width. */
const LEAST_SHARE = 0.02;

export interface FlameCursor {
  readonly zoom: Span;
  readonly selected?: FlameBox;
  readonly navigation: Navigation;
  select(box: FlameBox): void;
  step(step: FlameStep): void;
  /** Calls back once the steps asked for so far have been taken. */
  withSelected(use: (box: FlameBox) => void): void;
}

function showing({ from, to }: Span, zoom: Span): Span {
  const width = Math.min(zoom.to - zoom.from, (to - from) / LEAST_SHARE);
  if (width === zoom.to - zoom.from && from < zoom.to && to > zoom.from) return zoom;
  const start = from - Math.max(0, width - (to - from)) / 2;
  return { from: start, to: start + width };
}

export function useFlameCursor(question: StackQuestion): FlameCursor {
  const [zoom, setZoom] = useState(WHOLE);
  const [selected, setSelected] = useState<FlameBox>();
  /** Keys come faster than answers, so each step starts from the outcome of the one before. */
  const steps = useRef<Promise<FlameBox | undefined>>(Promise.resolve(undefined));
  const select = (box: FlameBox | undefined): void => {
    steps.current = Promise.resolve(box);
    setSelected(box);
  };
  const step = (direction: FlameStep): void => {
    const taken: typeof steps.current = steps.current.then(async (from) => {
      const query = { kind: 'flameStep', ...question, node: from?.node ?? ROOT, step: direction } as const;
      const box = await ask(query).catch(() => null);
      if (box && steps.current === taken) {
        setSelected(box);
        setZoom((current) => fitted(showing(box, current), WHOLE));
      }
      return box ?? from;
    });
    steps.current = taken;
  };

  // Every box moves when the bytes are counted another way.
  const { search: _, ...counted } = question;
  useLayoutEffect(() => {
    setZoom(WHOLE);
    select(undefined);
  }, [JSON.stringify(counted), useRun()]);

  const withSelected: FlameCursor['withSelected'] = (use) => void steps.current.then((box) => box && use(box));
  return { zoom, selected, navigation: new Navigation(WHOLE, setZoom), select, step, withSelected };
}
