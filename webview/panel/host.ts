/** The panel's end of the protocol. */
import type { Answer, Query } from '../../collector/analysis/queries/answer';
import type { HeapPoint, Inspection, InspectionKind, InspectionResult } from '../../collector/run/inspection';
import { connectToEditor } from '../kit/editor';
import { Store } from '../kit/store';
import type { FromPanel, PanelRequest, PanelState, RevealTarget, ToPanel } from '../protocol';

export const { send, recall, remember } = connectToEditor<FromPanel>();

const awaited = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
// A page that was hidden and shown again must not take the answers meant for the page before it.
let nextId = Date.now();

export const panelState = new Store<PanelState | undefined>(undefined);

function request<Result>(asked: PanelRequest): Promise<Result> {
  return new Promise((resolve, reject) => {
    awaited.set(++nextId, { resolve, reject });
    send({ type: 'request', id: nextId, request: asked });
  });
}

const underWay = new Map<string, Promise<unknown>>();

/** Those who ask the same at the same time share one answer. */
export function ask<Asked extends Query>(query: Asked): Promise<Answer<Asked['kind']>> {
  const key = JSON.stringify(query);
  if (!underWay.has(key))
    underWay.set(
      key,
      request({ type: 'query', query }).finally(() => underWay.delete(key)),
    );
  return underWay.get(key) as Promise<Answer<Asked['kind']>>;
}

export function inspect<Kind extends InspectionKind>(
  point: HeapPoint,
  inspection: Inspection & { readonly kind: Kind },
): Promise<InspectionResult<Kind>> {
  return request({ type: 'inspect', point, inspection });
}

export function onReveal(listener: (target: RevealTarget) => void): void {
  window.addEventListener(
    'message',
    ({ data }: MessageEvent<ToPanel>) => data.type === 'reveal' && listener(data.target),
  );
}

window.addEventListener('message', ({ data: message }: MessageEvent<ToPanel>) => {
  if (message.type === 'state') panelState.set(message.state);
  if (message.type !== 'response') return;
  const caller = awaited.get(message.id);
  awaited.delete(message.id);
  if ('error' in message) caller?.reject(new Error(message.error));
  else caller?.resolve(message.result);
});

remember('restore', document.getElementById('root')?.dataset.restore);
