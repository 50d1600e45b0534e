// Runs in the guest as root, and prints each case's failure, or null, as JSON.
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { cleanUp } from './client.js';
import { granting } from './granting.js';
import { hardening } from './hardening.js';
import { keeping } from './keeping.js';

const CASE_TIMEOUT_MS = 90_000;

const failures: Record<string, string | null> = {};
for (const [name, body] of Object.entries({ ...granting, ...hardening, ...keeping })) {
  failures[name] = await Promise.race([
    body()
      .finally(cleanUp)
      .then(() => null, inspect),
    sleep(CASE_TIMEOUT_MS, 'the case did not end'),
  ]);
}
process.stdout.write(JSON.stringify(failures), () => process.exit());
