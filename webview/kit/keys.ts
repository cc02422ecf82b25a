/** Keys as data. */

/** What each key does, by its `KeyboardEvent.key`. */
export type KeyActions = Readonly<Record<string, (() => unknown) | undefined>>;

/** A key that has an action goes no further. With Ctrl, Alt or Cmd, every key is left to the editor. */
export function followKey(event: KeyboardEvent, actions: KeyActions): void {
  const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : actions[event.key];
  if (!action) return;
  event.preventDefault();
  event.stopPropagation();
  action();
}
