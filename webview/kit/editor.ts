/** A page's line to the editor that shows it. */

export interface Editor<Message> {
  send(message: Message): void;
  /** What is remembered outlives the page: it is kept while the tab is hidden, and across a reload of the window. */
  recall(key: string): unknown;
  remember(key: string, value: unknown): void;
}

declare function acquireVsCodeApi(): {
  postMessage(message: unknown): void;
  getState(): Record<string, unknown> | undefined;
  setState(state: Record<string, unknown>): void;
};

export function connectToEditor<Message>(): Editor<Message> {
  const vscode = acquireVsCodeApi();
  return {
    send: (message) => vscode.postMessage(message),
    recall: (key) => vscode.getState()?.[key],
    remember: (key, value) => vscode.setState({ ...vscode.getState(), [key]: value }),
  };
}
