import { afterAll, beforeAll, describe } from 'vitest';
import { describeContract } from './contract/describe.js';
import { anyOf, MEMBER, OUTSIDER, opening } from './gate/rules.js';
import { grant, useGate } from './gate/setup.js';
import { guest } from './harness/index.js';

const read = { unmounted: true };
const write = { effect: 'destructive', direction: 'out' } as const;

useGate();
beforeAll(() =>
  grant([
    ...opening,
    ...[anyOf('08', 6, read), anyOf('28', 10, read), anyOf('a8', 12, read), anyOf('88', 16, read)],
    ...[anyOf('2a', 10, write), anyOf('8a', 16, write), anyOf('15', 6, write)],
    anyOf('35', 10, { effect: 'maintenance' }),
    anyOf('1b', 6, { effect: 'control' }),
  ]),
);

// The user cannot open the nodes, so every command goes through the gate.
describe.each([
  { route: 'an sg node', nodes: 'SG', sg: true },
  { route: 'a block node with no sg module', nodes: 'BLK', sg: false },
] as const)('the contract through the gate and $route', ({ nodes, sg }) => {
  beforeAll(async () => void (sg || (await guest.check('rmmod sg'))));
  afterAll(async () => void (await guest.check('modprobe sg')));

  describeContract(guest, nodes, 'privileged', { uid: MEMBER });
  describeContract(guest, nodes, 'blockRetry', { uid: MEMBER });
});

describe('the contract for a user with access to the node and no grant', () => {
  beforeAll(async () => void (await guest.check('chmod o+rw $SG_DISK $BLK_DISK')));
  afterAll(async () => void (await guest.check('chmod o-rw $SG_DISK $BLK_DISK')));

  describeContract(guest, 'SG', 'unprivileged', { uid: OUTSIDER });
});
