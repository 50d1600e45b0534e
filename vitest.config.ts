import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { defineConfig, type Plugin } from 'vitest/config';

const project = (name: string, options: object) => ({
  test: { name, setupFiles: ['test/support/setup.ts'], testTimeout: 60_000, ...options },
});

const inRoot = (path: string): string => join(import.meta.dirname, path);
const unitFiles = readdirSync(inRoot('test'), { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.test.ts') && !/^(peers|linux)\//.test(path))
  .map((path) => `test/${path}`);
const mocking = unitFiles.filter((path) =>
  /\bvi\.(mock|doMock|resetModules)\(/.test(readFileSync(inRoot(path), 'utf8')),
);

// With this set, each Node that a test starts would first spend 0.1 s on reading certificates.
const env = { NODE_EXTRA_CA_CERTS: '' };

// Node loads and runs the compiled library much faster than vitest does the TypeScript.
const libraryFromBuild: Plugin = {
  name: 'library-from-build',
  enforce: 'pre',
  resolveId(path, importer) {
    if (!importer || !path.startsWith('.') || !path.endsWith('.js')) return undefined;
    const file = relative(import.meta.dirname, join(dirname(importer), path));
    // src/cli needs the bundle's require().
    return /^src\/(?!cli\/)/.test(file) ? inRoot(`dist/${file}`) : undefined;
  },
};

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      // Needs nothing but Node. The files share processes: loading the source for each is slow.
      {
        plugins: [libraryFromBuild],
        ...project('unit', {
          include: unitFiles,
          exclude: mocking,
          isolate: false,
          env,
          globalSetup: 'test/support/build-if-stale.ts',
          server: { deps: { external: [/\/dist\/src\//] } },
        }),
      },
      // The same, with a process for each file, since a mocked module would outlast its file.
      project('mocked', { include: mocking, env }),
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
