/** State that lives outside the component tree, so that a change redraws only the components that read it. */
import { useLayoutEffect, useState } from 'preact/hooks';

export class Store<Value> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: Value) {}

  get value(): Value {
    return this.current;
  }

  set(value: Value): void {
    this.current = value;
    for (const listener of [...this.listeners]) listener();
  }

  /** Returns the way to stop listening. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

/** One part of a store's value. `select` must pick the same part on every render. */
export function useStore<Value, Part>(store: Store<Value>, select: (value: Value) => Part): Part {
  const [, setPart] = useState(() => select(store.value));
  useLayoutEffect(() => {
    const update = (): void => setPart(() => select(store.value));
    update();
    return store.subscribe(update);
  }, [store]);
  return select(store.value);
}
