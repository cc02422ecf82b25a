import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/e2e/**'],
    globalSetup: 'test/support/build-once.mjs',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
