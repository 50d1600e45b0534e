import { expect, test } from 'vitest';
import * as c from '../../src/protocol/commands/reservations.js';
import { describeCdb } from '../../src/protocol/describe.js';
import { reservationKeys } from '../../src/protocol/reservation.js';
import { bytes, hex } from '../support/index.js';

const builders = { ...c };

test.each([
  ['reserve6', {}, '16 00 00 00 00 00', 'control'],
  ['release6', {}, '17 00 00 00 00 00', 'control'],
  ['reserve10', { thirdParty: true, thirdPartyId: 5 }, '56 10 00 05 000000 0000 00', 'control'],
  ['release10', {}, '57 00 00 00 000000 0000 00', 'control'],
  ['persistentReadKeys', {}, '5e 00 0000000000 2000 00', 'query'],
  ['persistentReadReservation', {}, '5e 01 0000000000 2000 00', 'query'],
  ['persistentReportCapabilities', { allocationLength: 8 }, '5e 02 0000000000 0008 00', 'query'],
  ['persistentReadFullStatus', {}, '5e 03 0000000000 2000 00', 'query'],
  ['persistentRegister', {}, '5f 00 00 0000 00000018 00', 'control'],
  ['persistentReserve', { type: 5 }, '5f 01 05 0000 00000018 00', 'control'],
  ['persistentRelease', { scope: 2, type: 8 }, '5f 02 28 0000 00000018 00', 'control'],
  ['persistentClear', {}, '5f 03 00 0000 00000018 00', 'control'],
  ['persistentPreempt', { type: 1 }, '5f 04 01 0000 00000018 00', 'control'],
  ['persistentPreemptAndAbort', { type: 3 }, '5f 05 03 0000 00000018 00', 'control'],
  ['persistentRegisterAndIgnore', {}, '5f 06 00 0000 00000018 00', 'control'],
])('%s', (name, fields, expected, effect) => {
  const { cdb } = builders[name](fields);
  expect(hex(cdb)).toBe(hex(bytes(expected)));
  expect(describeCdb(cdb, { deviceType: 0 }).effect).toBe(effect);
});

test('the list of keys is exact to 64 bits, and range-checked', () => {
  const flags = { allTargetPorts: true, persistThroughPowerLoss: true };
  expect(reservationKeys({ key: 0xfedcba9876543211n, serviceActionKey: 2, ...flags })).toEqual(
    bytes('fedcba9876543211 0000000000000002 00000000 05 000000'),
  );
  expect(() => reservationKeys({ key: 2n ** 64n })).toThrow(/key must be/);
});

test.each([
  ['persistentReadKeys', '00000007', { generation: 7, keys: [] }],
  [
    'persistentReadKeys',
    '00000007 00000010 8000000000000001 0000',
    { generation: 7, count: 2, keys: [2n ** 63n + 1n] },
  ],
  ['persistentReadReservation', '00000007 00000000 ffff', { generation: 7, reservation: null }],
  ['persistentReadReservation', '00000007 00000010', { generation: 7, reservation: {} }],
  [
    'persistentReadReservation',
    '00000007 00000010 0000000000000009 00000000 00 06 0000',
    { generation: 7, reservation: { key: 9n, scope: 0, type: 6 } },
  ],
  [
    'persistentReportCapabilities',
    '0008 09 81 2201 0000',
    {
      compatibleReservationHandling: false,
      canSpecifyInitiatorPorts: true,
      canUseAllTargetPorts: false,
      canPersistThroughPowerLoss: true,
      allowCommands: 0,
      persistsThroughPowerLoss: true,
      types: [1, 5, 8],
    },
  ],
  [
    'persistentReadFullStatus',
    '00000007 00000030 0000000000000009 00000000 00 ff 00000000 0002 00000018 0600',
    {
      generation: 7,
      registrants: [{ key: 9n, allTargetPorts: false, holder: false, targetPort: 2 }],
    },
  ],
])('%s decodes %s', (name, reply, expected) => {
  expect(builders[name].declaration.decode(bytes(reply))).toStrictEqual(expected);
});
