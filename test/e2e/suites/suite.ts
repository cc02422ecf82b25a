/** Opening a window of VS Code costs as much as several tests do, so suites share one. Each brings its own files. */
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { openWindow } from '../support/window';
import type { Workbench } from '../support/workbench';

type WindowOptions = NonNullable<Parameters<typeof openWindow>[0]>;
type Files = NonNullable<WindowOptions['files']>;

export const suite = (files: Files, define: (code: Workbench) => void) => ({ files, define });

/** Runs the suites in their order. Each starts with no editor, notification or panel showing. */
export async function inOneWindow(options: WindowOptions, suites: Record<string, ReturnType<typeof suite>>) {
  const files = Object.values(suites).flatMap((each) => Object.entries(each.files));
  expect(new Set(files.map(([name]) => name)).size, 'two suites have a file of one name').toBe(files.length);
  const code = await openWindow({ ...options, files: Object.fromEntries(files) });
  afterAll(() => expect(code.policyViolations).toEqual([]));
  for (const [name, { define }] of Object.entries(suites)) {
    describe(name, () => {
      beforeAll(async () => {
        await code.command('Notifications: Clear All Notifications');
        await code.closeEditors();
        if (await code.page.locator('.part.panel').isVisible()) await code.command('View: Toggle Panel Visibility');
      });
      define(code);
    });
  }
}
