/** What a page can ask of its surroundings. An exported report has none, and leaves out whatever needs them. */
import { createContext } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Editor } from '../kit/editor';
import type { FromLab } from './protocol';

export const Host = createContext<Editor<FromLab> | undefined>(undefined);

export const useSend = (): Editor<FromLab>['send'] | undefined => useContext(Host)?.send;

/** The reader's choice among `choices`, which may change as results come in. Until there is one, it is the first. */
export function useChoice<Value>(key: string, choices: readonly Value[]): [Value, (value: Value) => void] {
  const host = useContext(Host);
  const [chosen, setChosen] = useState(() => host?.recall(key) as Value);
  const choose = (value: Value): void => {
    host?.remember(key, value);
    setChosen(value);
  };
  return [choices.includes(chosen) ? chosen : choices[0], choose];
}
