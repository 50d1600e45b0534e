import { defineConfig } from 'vitest/config';

/** The files whose results depend on the kernel's version. Only they run on a second kernel. */
const byKernel = ['format', 'in-use', 'kernel-view', 'smart'];

export default defineConfig({
  test: {
    name: 'linux',
    include: process.env.SCSI_GUEST_KERNEL
      ? byKernel.map((name) => `${name}.test.ts`)
      : ['**/*.test.ts'],
    globalSetup: ['harness/global-setup.ts'],
    // The files share one guest and its units.
    fileParallelism: false,
    // Above the guest's own limit for a call, which gives the better message.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
