import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  resolve: { tsconfigPaths: true },
  test: {
    include: [mode === 'screenshots' ? 'test/e2e/screenshots.ts' : 'test/e2e/**/*.test.ts'],
    globalSetup: 'test/e2e/support/install-once.ts',
    // The workspace's name has an accent, and in the POSIX locale Java finds no class under such a folder.
    env: { LC_ALL: 'C.UTF-8' },
    // A window is a browser, a server and an extension host: one at a time keeps two cores busy.
    fileParallelism: false,
    // Focus in a real browser can move between two steps. A fault of ours fails every time.
    retry: 2,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 30_000, interval: 100 } },
  },
}));
