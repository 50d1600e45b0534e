// Optional facts about a drive. An erase goes ahead if the drive does not give them.
import type { Device } from '../../driver/device.js';
import { CheckConditionError, MalformedError } from '../../protocol/errors.js';
import { takesVpd } from '../inquiry/serial.js';
import { readVpd } from '../vpd/index.js';

export function ifTold<Reply>(asked: Promise<Reply>): Promise<Reply | undefined> {
  return asked.catch((error: unknown) => {
    if (error instanceof CheckConditionError || error instanceof MalformedError) return undefined;
    throw error;
  });
}

export async function vpdFigure(
  device: Device,
  page: number,
  field: string,
): Promise<number | undefined> {
  if (!takesVpd(device)) return undefined;
  const value = (await ifTold(readVpd(device, { page })))?.[0]?.fields?.[field];
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
}
