import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    name: 'linux',
    include: ['**/*.test.ts'],
    globalSetup: ['harness/global-setup.ts'],
    // The files share one guest and its units.
    fileParallelism: false,
    // Above the guest's own limit for a call, which gives the better message.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
