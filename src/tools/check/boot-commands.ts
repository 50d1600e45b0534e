// What the boot ROM needs that shows in commands and their replies.
import { isTransient } from '../../driver/channel.js';
import { read10, readCapacity10 } from '../../protocol/commands/block.js';
import { inquiry, requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import { blockTypes, deviceTypeName, isOfType } from '../../protocol/device-type.js';
import { hexBytes, hexNumber } from '../../protocol/hex.js';
import { decodeCapacity10 } from '../../protocol/replies/capacity.js';
import { decodeInquiry } from '../../protocol/replies/inquiry.js';
import type { DriveCheck } from './drive-check.js';
import { type Finding, fail, pass, passIf } from './finding.js';
import { reasonFor, unitError } from './refusal.js';
import { type CheckSubject, INQUIRY_TRIES, OTHER_TRIES } from './subject.js';

export const BOOT_SENSE_LENGTH = 8;
const KNOWN_KEYS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 0xb];
const [SMALLEST_BLOCK, LARGEST_BLOCK] = [32, 2 ** 20];

export const typeName = (code: number): string => deviceTypeName(code) ?? hexNumber(code);

/** The manual's extended sense is what is now called the fixed format. */
export const isExtendedSense = ([code = 0]: Uint8Array): boolean => (code & 0x7e) === 0x70;

export async function readsBlock(subject: CheckSubject, lba: number): Promise<Finding> {
  const { reply } = await subject.ask(read10({ lba, blocks: 1 }));
  const size = subject.device.capacity?.blockSize;
  if (size === undefined) return fail('the unit gives no block size to read by');
  return passIf(reply.length === size, `block ${lba} gave ${reply.length} of ${size} bytes`);
}

export const bootCommandChecks: readonly DriveCheck[] = [
  {
    id: 'boot-type',
    requirement: 'Is a disk, WORM, CD-ROM or MO drive',
    run: ({
      device: {
        inquiry: { deviceType },
      },
    }) =>
      passIf(
        isOfType(deviceType, ['disk', 'worm', 'cdrom', 'optical']),
        `type ${deviceType}, ${typeName(deviceType)}`,
      ),
  },
  {
    id: 'boot-retries',
    requirement: `Answers INQUIRY within ${INQUIRY_TRIES} tries, and other commands within ${OTHER_TRIES}`,
    async run(subject) {
      const answers: string[] = [];
      for (const command of [inquiry(), subject.hasBlocks ? subject.errand : testUnitReady()]) {
        const { name } = command.declaration;
        const answer = await subject.ask(command).catch(unitError);
        if (!(answer instanceof Error)) answers.push(`${name} on try ${answer.tries}`);
        else if (isTransient(answer)) return fail(`${name} to the last: ${reasonFor(answer)}`);
        else answers.push(`${name} with a firm refusal`);
      }
      return pass(`answered ${answers.join(', ')}`);
    },
  },
  {
    id: 'boot-inquiry-type',
    requirement: 'Gives its type in an INQUIRY of 2 bytes',
    async run(subject) {
      const { reply } = await subject.ask(inquiry({ allocationLength: 2 }));
      const same = decodeInquiry(reply).deviceType === subject.device.inquiry.deviceType;
      return passIf(reply.length === 2 && same, `sent ${hexBytes(reply) || 'nothing'}`);
    },
  },
  {
    id: 'boot-inquiry-name',
    requirement: 'Gives its vendor and product in an INQUIRY of 36 bytes',
    async run(subject) {
      const { vendor = '', product = '' } = decodeInquiry((await subject.ask(inquiry())).reply);
      return passIf(vendor !== '' && product !== '', `vendor "${vendor}", product "${product}"`);
    },
  },
  {
    id: 'boot-block-size',
    requirement: 'Has blocks of a power of 2, from 32 bytes to 1 MiB',
    types: blockTypes,
    async run(subject) {
      const { blockSize } = decodeCapacity10((await subject.ask(readCapacity10())).reply);
      if (blockSize === undefined) return fail('READ CAPACITY gave no block size');
      const inRange = blockSize >= SMALLEST_BLOCK && blockSize <= LARGEST_BLOCK;
      return passIf(inRange && Number.isInteger(Math.log2(blockSize)), `${blockSize} bytes`);
    },
  },
  {
    id: 'boot-sense',
    requirement: 'Answers a REQUEST SENSE of 8 bytes with a key of 0 to 8, or 11',
    async run(subject) {
      const { reply } = await subject.ask(requestSense({ allocationLength: BOOT_SENSE_LENGTH }));
      if (!isExtendedSense(reply) || reply[2] === undefined)
        return fail(`no sense key in byte 2: sent ${hexBytes(reply) || 'nothing'}`);
      const key = reply[2] & 0x0f;
      return passIf(KNOWN_KEYS.includes(key), `key ${key}, in ${reply.length} bytes`);
    },
  },
  {
    id: 'boot-read',
    requirement: 'Reads its first block with READ(10)',
    types: blockTypes,
    run: (subject) => readsBlock(subject, 0),
  },
];
