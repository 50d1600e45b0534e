import type { Device } from '../../driver/device.js';
import { receiveDiagnosticResults } from '../../protocol/commands/diagnostics.js';
import { DeviceType } from '../../protocol/device-type.js';
import { MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import { isOneGeneration } from '../../protocol/ses/join.js';
import { firstPage, SesPage, type SesPages } from '../../protocol/ses/pages.js';
import { ifSupported } from '../shared/tolerate.js';

export const TRIES = 4;
const MAX_PAGE_BYTES = 0xfffc;
const SHORT_STATUS_PAGE = 8;
const BUSY_PAGE = 9;

export function isShelf({ inquiry }: Device): boolean {
  return inquiry.deviceType === DeviceType.enclosure;
}

export function keepsChanging({ name }: Device): ScsiError {
  return new ScsiError(
    'EBUSY',
    `${name} was busy, or changed its configuration, on each of ${TRIES} tries`,
    {
      hint: 'Try again when nothing is being plugged in or pulled.',
    },
  );
}

/** The pages of one generation. */
export async function readPages(device: Device): Promise<SesPages> {
  if (!isShelf(device) && !device.inquiry.enclosureServices) {
    throw new UsageError(`${device.name} is not a shelf`, {
      hint: '`scsi enclosure` with no device shows every shelf; add --emu for the emulated ones.',
    });
  }
  for (let tries = 0; tries < TRIES; tries++) {
    const pages = await readOnce(device);
    if (pages && isOneGeneration(pages)) return pages;
    await pause();
  }
  throw keepsChanging(device);
}

export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 200));
}

/** Undefined if the shelf is busy. */
async function readOnce(device: Device): Promise<SesPages | undefined> {
  const pages = new Map<number, Uint8Array>();
  const allocationLength = Math.min(MAX_PAGE_BYTES, device.maxTransfer);
  for (const page of Object.values(SesPage)) {
    const optional = page > SesPage.status;
    const sent = device.send(
      receiveDiagnosticResults({ pageCodeValid: true, page, allocationLength }),
    );
    const reply = await (optional ? ifSupported(sent) : sent);
    if (reply?.[0] === BUSY_PAGE) return undefined;
    if (reply?.[0] === page) pages.set(page, firstPage(reply));
    else if (!optional) {
      throw new MalformedError(`${device.name} did not send enclosure page ${hexNumber(page)}`, {
        hint:
          reply?.[0] === SHORT_STATUS_PAGE
            ? 'It has only the short status, which tells of no slots.'
            : 'It may not have enclosure services, as with many USB cases.',
      });
    }
  }
  return pages;
}
