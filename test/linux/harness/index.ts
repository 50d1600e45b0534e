import { inject, onTestFinished } from 'vitest';
import { Guest } from './guest.js';

export { bootGuest } from './boot.js';
export { Guest, ORDINARY_USER } from './guest.js';
export { logIn } from './initiator.js';

/** The guest that all test files share. Each must leave it as it found it. */
export const guest = new Guest(inject('guestFolder'));

/** Runs `script` now, and `undo` when the test ends, however it ends. */
export async function change(script: string, undo: string): Promise<void> {
  onTestFinished(async () => void (await guest.check(undo)));
  await guest.check(script);
}
export { addTwoPaths, removeTwoPaths } from './two-paths.js';
