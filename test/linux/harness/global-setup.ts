import type { TestProject } from 'vitest/node';
import { bootGuest } from './boot.js';

declare module 'vitest' {
  interface ProvidedContext {
    guestFolder: string;
  }
}

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  const guest = await bootGuest();
  project.provide('guestFolder', guest.folder);
  return guest.stop;
}
