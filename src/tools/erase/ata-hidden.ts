// Blocks past the end that an ATA disk shows. They can be neither overwritten nor read back.

import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import {
  ataConfigurationIdentify16,
  ataGetNativeMaxAddress16,
  ataReadNativeMaxAddress16,
} from '../../protocol/commands/ata-erase.js';
import { CheckConditionError } from '../../protocol/errors.js';
import { type AtaLink, ataLink, isAtaLink } from '../ata/link.js';
import { counted } from '../shared/counted.js';
import type { EraseCaveat } from './record.js';

const unknown = (why: string): EraseCaveat => ({
  area: 'hidden-area',
  detail: `It is not known whether the disk has a hidden area: ${why}.`,
});

const hidden = (blocks: bigint, by: string, remedy: string): EraseCaveat => ({
  area: 'hidden-area',
  blocks,
  detail:
    `${counted(blocks, 'block')} ${Number(blocks) === 1 ? 'is' : 'are'} hidden by ${by}. An overwrite does not reach them, and the disk's own ` +
    `erase cannot be checked there. ${remedy} can uncover them.`,
});

/** Empty if the unit is not an ATA disk, or has said that it hides nothing. It sends only queries. */
export async function ataHiddenAreas(device: Device, shown?: Capacity): Promise<EraseCaveat[]> {
  const link = await ataLink(device);
  if (!isAtaLink(link)) return link.why === 'not-ata' ? [] : [unknown(link.reason)];
  // Old bridges count only 32 bits of a disk's size, and some enclosures keep its end for themselves.
  const { blocks, blockSize } = link.identity;
  const cut = shown ? blocks - shown.bytes / BigInt(blockSize) : 0n;
  const byBridge = cut > 0n ? [hidden(cut, 'its bridge or adapter', 'Another port')] : [];
  return [...byBridge, ...(await hiddenByDisk(link))];
}

async function hiddenByDisk(link: AtaLink): Promise<EraseCaveat[]> {
  const { blocks, configurationOverlay } = link.identity;
  const areas: EraseCaveat[] = [];
  const native = await nativeBlocks(link);
  if (native === undefined) areas.push(unknown('its native size cannot be asked'));
  else if (native > blocks) areas.push(hidden(native - blocks, 'a protected area', '`hdparm -N`'));
  if (!configurationOverlay) return areas;

  const full = (await unlessRefused(link.send(ataConfigurationIdentify16())))?.data?.blocks;
  if (full === undefined || full < blocks)
    return native === undefined ? areas : [...areas, unknown('its overlay (DCO) cannot be read')];
  if (native === undefined) {
    if (full === blocks) return [];
    return [hidden(full - blocks, 'a protected area or an overlay (DCO)', '`hdparm`')];
  }
  if (full > native)
    areas.push(hidden(full - native, 'an overlay (DCO)', '`hdparm --dco-restore`'));
  return areas;
}

async function nativeBlocks({ identity, form, send }: AtaLink): Promise<bigint | undefined> {
  const { blocks, lba48, hostProtectedArea, accessibleMaxAddress } = identity;
  if (!hostProtectedArea && !accessibleMaxAddress) return blocks;
  if (form === 12 || !lba48) return undefined;
  const ask = accessibleMaxAddress ? ataGetNativeMaxAddress16 : ataReadNativeMaxAddress16;
  const registers = (await unlessRefused(send(ask())))?.registers;
  if (!registers || registers.partial) return undefined;
  const native = BigInt(registers.lba) + 1n;
  // Some bridges drop the upper bytes without saying so.
  return native < blocks ? undefined : native;
}

function unlessRefused<Result>(sent: Promise<Result>): Promise<Result | undefined> {
  return sent.catch((error: unknown) => {
    if (error instanceof CheckConditionError) return undefined;
    throw error;
  });
}
