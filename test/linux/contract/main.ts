// Runs in the guest: `node contract.mjs SG|BLK GROUP` prints each case's failure, or null, as JSON.
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { open } from '../../../src/index.js';
import { type Rig, runCase, setCommand } from '../../contract/rig.js';
import { type Group, groups } from '../../contract/suite.js';

const CASE_TIMEOUT_MS = 180_000;
const [nodes, group] = process.argv.slice(2);
const unit = (name: string): string => process.env[`${nodes}_${name}`];

// A header, and scsi_debug's caching page as it already is.
const MODE_DATA = Buffer.from('00000000' + '08121400ffff0000ffffffff8014000000000000', 'hex');

const rig: Rig = {
  disk: unit('DISK'),
  diskBlocks: 131072,
  absent: unit('ABSENT'),
  emptyDrive: async () => unit('EMPTY'),
  attention: {
    unit: unit('DEBUG'),
    // scsi_debug reports "mode parameters changed" even to the initiator that changed them.
    async raise(device) {
      await setCommand(device, [0x15, 0x10, 0, 0, MODE_DATA.length, 0]);
      await device.write(MODE_DATA);
    },
  },
  library: 'scsi-toolkit',
  open: (name) => open(name),
};

const failures: Record<string, string | null> = {};
for (const [name, body] of Object.entries(groups[group as Group])) {
  failures[name] = await Promise.race([
    runCase(rig, body).then(() => null, inspect),
    sleep(CASE_TIMEOUT_MS, 'the case did not end'),
  ]);
}
process.stdout.write(JSON.stringify(failures), () => process.exit());
