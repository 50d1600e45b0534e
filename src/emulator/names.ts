import { existsSync } from 'node:fs';
import type { Transport } from '../driver/transport.js';
import { inquiryVpd } from '../protocol/commands/primary.js';
import { ScsiError } from '../protocol/errors.js';
import {
  ATA_PAGE,
  ATA_PAGE_BYTES,
  ambiguous,
  ataNamesIn,
  IDENTIFICATION_PAGE,
  namesOf,
  SERIAL_PAGE,
} from '../protocol/replies/unit-names.js';
import { openEmulated } from './index.js';
import { listPath } from './machine/config.js';
import { machineHome } from './machine/machine.js';
import { unitNames } from './machine/unit-names.js';

const TIMEOUT_MS = 1000;

/** The emulated unit with a `serial:` or `wwn:` name. A search never makes a machine. */
export async function unitCalled(name: string): Promise<string | undefined> {
  if (!existsSync(listPath(machineHome()))) return undefined;
  const units: string[] = [];
  for (const unit of unitNames(machineHome()).map((short) => `emu:${short}`)) {
    // One that is held or broken cannot say who it is, and must not hide the others.
    const names = await namesAt(unit).catch((error): string[] => {
      if (error instanceof ScsiError) return [];
      throw error;
    });
    if (names.includes(name)) units.push(unit);
  }
  if (units.length > 1) throw ambiguous(name, units);
  return units[0];
}

/** Sends only INQUIRY, which leaves a unit attention for whoever opens the unit next. */
async function namesAt(unit: string): Promise<string[]> {
  const transport = await openEmulated(unit);
  try {
    return namesOf(
      await readPage(transport, SERIAL_PAGE),
      await readPage(transport, IDENTIFICATION_PAGE),
      ataNamesIn(await readPage(transport, ATA_PAGE)),
    );
  } finally {
    await transport.close();
  }
}

async function readPage(transport: Transport, page: number): Promise<Uint8Array> {
  const data = new Uint8Array(ATA_PAGE_BYTES);
  const { count } = await transport.execute({
    cdb: inquiryVpd({ page, allocationLength: data.length }).cdb,
    direction: 'in',
    data,
    effect: 'query',
    timeoutMs: TIMEOUT_MS,
    disconnect: true,
  });
  return data.subarray(0, count);
}
