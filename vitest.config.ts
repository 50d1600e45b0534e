import { defineConfig } from 'vitest/config';

const project = (name: string, options: object) => ({
  test: { name, setupFiles: ['test/support/setup.ts'], testTimeout: 60_000, ...options },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      // Needs nothing but Node.
      project('unit', {
        include: ['test/**/*.test.ts'],
        exclude: ['test/peers/**', 'test/linux/**'],
      }),
      // Needs programs that others wrote, a C compiler or the package registry.
      project('peers', {
        include: ['test/peers/**/*.test.ts'],
        testTimeout: 300_000,
        hookTimeout: 60_000,
      }),
      'test/linux/vitest.config.ts',
    ],
  },
});
