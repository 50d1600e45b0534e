// What sg3_utils and hdparm send to change an emulated unit, beside what we send to it.
// Each peer-bytes/*.cases.ts is loaded here, so that they share one guest.
import { readdirSync } from 'node:fs';
import { afterAll, beforeAll, describe } from 'vitest';
import { start, stop } from './peer-bytes/rig.js';

beforeAll(start);
afterAll(stop);

for (const file of readdirSync(new URL('peer-bytes', import.meta.url))) {
  const [, name] = /^(.+)\.cases\.ts$/.exec(file) ?? [];
  if (name) describe(name, async () => void (await import(`./peer-bytes/${name}.cases.ts`)));
}
