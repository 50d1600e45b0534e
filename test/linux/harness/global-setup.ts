import type { TestProject } from 'vitest/node';
import { bootGuest } from './boot.js';
import { kernelSeries } from './kernel.js';

declare module 'vitest' {
  interface ProvidedContext {
    guestFolder: string;
  }
}

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const guest = await bootGuest();
  const release = await guest.check('uname -r');
  if (kernelSeries && !release.startsWith(`${kernelSeries}.`)) {
    await guest.stop();
    throw new Error(`The guest booted Linux ${release}, not ${kernelSeries}.`);
  }
  console.log(`The guest runs Linux ${release}.`);
  project.provide('guestFolder', guest.folder);
  return guest.stop;
}
