/** The word view: a small heap word by word, stepped by allocation or by pause, with the source line highlighted. */
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { formatCount } from '../../../collector/run/format';
import type { HeapPoint } from '../../../collector/run/inspection';
import { Button, Notice } from '../../kit/controls';
import { inspect } from '../host';
import { openSource, SiteLink, useSiteNames } from '../links';
import { useLoaded } from '../loading';
import { Failure } from '../missing';
import { useRun } from '../run-context';
import { setView, useView } from '../view';
import { WordGrid } from './word-grid';

export function WordsPane(): JSX.Element {
  const { totals, pauses } = useRun();
  const pause = useView('pause');
  const point: HeapPoint = useView('wordsAt') ?? (pause === undefined ? { allocation: 1 } : { pause });
  const { answer: result, asked, pending, error } = useLoaded(point, (at) => inspect(at, { kind: 'words' }));
  const source = useSiteNames(result ? [result.at.site] : [])(result?.at.site ?? -1);
  // Only a step moves the source editor. Opening or restoring the panel does not.
  const stepped = useRef(false);
  useEffect(() => {
    if (stepped.current) openSource(source, true);
  }, [result, source]);

  const [allocationCount, pauseCount] = [totals.allocations.count ?? 0, pauses?.count ?? 0];
  const allocation = 'allocation' in point ? point.allocation : (result?.at.allocations ?? 0);
  // A pause comes before the allocation that triggers it, so from a pause the last allocation made lies behind.
  const previousAllocation = 'allocation' in point ? allocation - 1 : allocation;
  const nextPause = 'pause' in point ? point.pause + 1 : (result?.at.pauses ?? 0);
  const previousPause = nextPause - ('pause' in point ? 2 : 1);
  const goTo = (wordsAt: HeapPoint): void => {
    stepped.current = true;
    setView({ wordsAt });
  };
  const jump = (text: string): void =>
    goTo({ allocation: Math.max(1, Math.min(allocationCount, Math.floor(Number(text)) || 1)) });

  return (
    <>
      <div class="bar word-stepper" role="toolbar" aria-label="Step through the words" aria-busy={pending}>
        <span class="steps">
          <Button
            look="icon"
            icon="chevron-left"
            label="Previous allocation"
            disabled={previousAllocation < 1}
            onClick={() => goTo({ allocation: previousAllocation })}
          />
          <label>
            Allocation{' '}
            <input
              inputMode="numeric"
              size={8}
              key={allocation}
              defaultValue={String(allocation)}
              onChange={({ currentTarget }) => jump(currentTarget.value)}
            />
          </label>
          <span class="muted">of {formatCount(allocationCount)}</span>
          <Button
            look="icon"
            icon="chevron-right"
            label="Next allocation"
            disabled={allocation >= allocationCount}
            onClick={() => goTo({ allocation: allocation + 1 })}
          />
        </span>
        <span class="steps">
          <Button
            look="icon"
            icon="chevron-left"
            label="Words at previous pause"
            disabled={previousPause < 0}
            onClick={() => goTo({ pause: previousPause })}
          />
          {asked && 'pause' in asked ? 'Just after pause' : 'Pauses so far:'} {formatCount(result?.at.pauses ?? 0)}
          <span class="muted">of {formatCount(pauseCount)}</span>
          <Button
            look="icon"
            icon="chevron-right"
            label="Words at next pause"
            disabled={nextPause >= pauseCount}
            onClick={() => goTo({ pause: nextPause })}
          />
        </span>
        {source && <SiteLink source={source} />}
      </div>
      <Failure error={error} />
      {!result && pending && <p class="muted">Re-running to this point…</p>}
      {result?.answer.truncated && <Notice kind="info">The heap is too large to show whole. This is its start.</Notice>}
      {result && <WordGrid words={result.answer} />}
    </>
  );
}
