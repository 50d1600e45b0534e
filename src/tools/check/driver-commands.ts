// What the HP-UX driver needs that shows in commands and their replies.

import { formatUnit, readCapacity10, write10 } from '../../protocol/commands/block.js';
import {
  inquiry,
  modeSense6,
  requestSense,
  testUnitReady,
} from '../../protocol/commands/primary.js';
import type { Declaration } from '../../protocol/define.js';
import { blockTypes } from '../../protocol/device-type.js';
import { hasSense } from '../../protocol/errors.js';
import { hexBytes } from '../../protocol/hex.js';
import { ALL_PAGES } from '../../protocol/pages/page.js';
import { decodeCapacity10 } from '../../protocol/replies/capacity.js';
import { SenseKey } from '../../protocol/sense.js';
import { NO_MEDIUM } from '../../protocol/sense-key.js';
import { commandSupport } from '../opcodes/index.js';
import { isExtendedSense, readsBlock } from './boot-commands.js';
import type { DriveCheck } from './drive-check.js';
import { type Finding, fail, notTestable, pass, passIf } from './finding.js';
import { reasonFor, unitError } from './refusal.js';
import type { CheckSubject } from './subject.js';

export const DRIVER_SENSE_LENGTH = 18;
const LAST_SHORT_LBA = 0xffffffff;

/** For a command that writes: it is never sent, so the unit's word is all there is. */
async function claims(
  { device }: CheckSubject,
  { opcode }: Pick<Declaration, 'opcode'>,
): Promise<Finding> {
  const answer = await commandSupport(device, { opcode }).catch(unitError);
  if (answer instanceof Error)
    return notTestable(`it would write, and the unit lists no commands: ${reasonFor(answer)}`);
  if (answer.support === 'unknown') return notTestable('it would write, and the unit does not say');
  if (answer.support === 'unsupported') return fail('the unit reports that it lacks the command');
  return pass('the unit reports that it has the command; not sent');
}

export const driverCommandChecks: readonly DriveCheck[] = [
  {
    id: 'driver-fixed-disk',
    requirement: 'Is a fixed disk',
    types: ['disk'],
    run: ({
      device: {
        inquiry: { removable },
      },
    }) => passIf(!removable, `the medium is ${removable ? 'removable' : 'fixed'}`),
  },
  {
    id: 'driver-ready',
    requirement: 'Answers TEST UNIT READY',
    async run(subject) {
      const answer = await subject.ask(testUnitReady()).catch(unitError);
      if (!(answer instanceof Error)) return pass('GOOD');
      if (hasSense(answer, SenseKey.notReady, NO_MEDIUM)) return pass(reasonFor(answer));
      throw answer;
    },
  },
  {
    id: 'driver-inquiry',
    requirement: 'Has at least 36 bytes of INQUIRY data',
    async run(subject) {
      const { reply } = await subject.ask(inquiry());
      // An adapter may pad a reply, so the length that the unit states counts too.
      const stated = 5 + (reply[4] ?? 0);
      return passIf(Math.min(reply.length, stated) >= 36, `sent ${reply.length}, states ${stated}`);
    },
  },
  {
    id: 'driver-sense',
    requirement: 'Gives extended sense',
    async run(subject) {
      const { reply } = await subject.ask(requestSense({ allocationLength: DRIVER_SENSE_LENGTH }));
      const start = hexBytes(reply.subarray(0, 1)) || 'nothing';
      return passIf(
        isExtendedSense(reply) && reply.length >= 8,
        `${reply.length} bytes, starting with ${start}`,
      );
    },
  },
  {
    id: 'driver-capacity',
    requirement: 'Gives its size and block size in READ CAPACITY(10)',
    types: blockTypes,
    async run(subject) {
      const { reply } = await subject.ask(readCapacity10());
      const { blocks, blockSize } = decodeCapacity10(reply);
      if (!blockSize) return fail(`no block size: sent ${hexBytes(reply) || 'nothing'}`);
      if (blocks === undefined) return fail('too many blocks for the 10-byte command');
      return pass(`${blocks} blocks of ${blockSize} bytes`);
    },
  },
  {
    id: 'driver-read',
    requirement: 'Reads its last block with READ(10)',
    // The last blocks of a recorded CD are run-out, which no drive reads.
    types: blockTypes.filter((type) => type !== 'cdrom'),
    run(subject) {
      const last = Number(subject.device.capacity?.blocks ?? 1n) - 1;
      return readsBlock(subject, Math.min(last, LAST_SHORT_LBA));
    },
  },
  {
    id: 'driver-write',
    requirement: 'Has WRITE(10)',
    types: blockTypes.filter((type) => type !== 'cdrom'),
    run: (subject) => claims(subject, write10.declaration),
  },
  {
    id: 'driver-format',
    requirement: 'Has FORMAT UNIT',
    types: blockTypes.filter((type) => type !== 'cdrom' && type !== 'worm'),
    run: (subject) => claims(subject, formatUnit.declaration),
  },
  {
    id: 'driver-mode-sense',
    requirement: 'Answers MODE SENSE(6)',
    types: blockTypes.filter((type) => type !== 'cdrom'),
    async run(subject) {
      const { reply } = await subject.ask(modeSense6({ page: ALL_PAGES }));
      return passIf(reply.length >= 4, `sent ${reply.length} bytes; a header takes 4`);
    },
  },
];
