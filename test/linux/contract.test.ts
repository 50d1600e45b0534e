import { afterAll, beforeAll, describe } from 'vitest';
import { describeContract } from './contract/describe.js';
import { guest, ORDINARY_USER } from './harness/index.js';

describe.each([
  { route: 'an sg node', nodes: 'SG', sg: true },
  { route: 'a block node', nodes: 'BLK', sg: true },
  { route: 'a block node with no sg module', nodes: 'BLK', sg: false },
] as const)('the contract through $route', ({ nodes, sg }) => {
  beforeAll(
    async () => void (await guest.check(`chmod o+rw $SG_DISK $BLK_DISK; ${sg ? '' : 'rmmod sg'}`)),
  );
  afterAll(async () => {
    await guest.check('modprobe sg');
    await guest.check('chmod o-rw $SG_DISK $BLK_DISK');
  });

  describeContract(guest, nodes, 'privileged');
  describeContract(guest, nodes, 'blockRetry');
  describeContract(guest, nodes, 'unprivileged', { uid: ORDINARY_USER });
});
