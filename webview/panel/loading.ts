/**
 * Answers from the extension, as hooks. Each hook has at most one request under way and then asks for the latest thing
 * wanted, so a fast zoom never queues up stale work. The last answer stays on show until the next has come.
 */
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Answer, Query } from '../../collector/analysis/queries/answer';
import { useStore } from '../kit/store';
import { ask, panelState } from './host';

export interface Loaded<Asked, Value> {
  readonly answer?: Value;
  /** What `answer` is the answer to, which while `pending` is not what is wanted now. */
  readonly asked?: Asked;
  readonly error?: string;
  readonly pending: boolean;
}

/** Loads whenever `wanted`, which is plain data, or the Run changes. With nothing wanted, it gives nothing. */
export function useLoaded<Asked, Value>(
  wanted: Asked | undefined,
  load: (asked: Asked) => Promise<Value>,
): Loaded<Asked, Value> {
  const revision = useStore(panelState, (state) => state?.revision);
  const key = wanted === undefined ? undefined : JSON.stringify([revision, wanted]);
  const [loaded, setLoaded] = useState<Omit<Loaded<Asked, Value>, 'pending'> & { key?: string }>({});
  const busy = useRef(false);

  useLayoutEffect(() => {
    if (busy.current || key === loaded.key) return;
    if (wanted === undefined) return setLoaded({});
    busy.current = true;
    const settle = (outcome: typeof loaded): void => {
      busy.current = false;
      setLoaded({ ...outcome, key, asked: wanted });
    };
    load(wanted).then(
      (answer) => settle({ answer }),
      (error: Error) => settle({ error: error.message }),
    );
  }, [key, loaded]);

  return key === undefined ? { pending: false } : { ...loaded, pending: loaded.key !== key };
}

export const useQuery = <Asked extends Query>(query: Asked | undefined): Loaded<Asked, Answer<Asked['kind']>> =>
  useLoaded(query, ask);
