// Where old data may be left, even after a proof that passed.

import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { readDefectData10 } from '../../protocol/commands/diagnostics.js';
import { DefectFormat } from '../../protocol/replies/defects.js';
import { ataLink, isAtaLink } from '../ata/link.js';
import { takesVpd } from '../inquiry/serial.js';
import { counted } from '../shared/counted.js';
import { ataHiddenAreas } from './ata-hidden.js';
import type { EraseMethod } from './method.js';
import type { EraseCaveat } from './record.js';
import { ifTold, vpdFigure } from './traits.js';

const CHARACTERISTICS = 0xb1;
const SOLID_STATE = 1;
const MAYBE_RESIZED: EraseCaveat = {
  area: 'hidden-area',
  detail:
    'It is not known whether the drive hides blocks past its end; none were reached. `scsi format --resize max` uncovers any.',
};

export async function caveatsOf(
  device: Device,
  method: EraseMethod,
  shown: Capacity | undefined,
): Promise<EraseCaveat[]> {
  const hidden = await ataHiddenAreas(device, shown);
  if (method.reachesSpares) return hidden;
  const isAta = isAtaLink(await ataLink(device));
  const rotation = await vpdFigure(device, CHARACTERISTICS, 'rotationRate');
  const grown = await grownDefects(device);
  const caveats: (EraseCaveat | false)[] = [
    ...hidden,
    !isAta && hidden.length === 0 && MAYBE_RESIZED,
    grown !== 0 && {
      area: 'reallocated-blocks',
      blocks: grown === undefined ? undefined : BigInt(grown),
      detail: `${grown === undefined ? 'Any blocks' : `The ${counted(grown, 'block')}`} that the drive has reallocated may keep ${grown === 1 ? 'its' : 'their'} old data.`,
    },
    (rotation ?? 0) <= SOLID_STATE && {
      area: 'spare-flash',
      detail: `${rotation === SOLID_STATE ? 'This is an SSD:' : 'If this is an SSD or a stick,'} its spare flash may keep old data.`,
    },
  ];
  return caveats.filter((caveat) => caveat !== false);
}

async function grownDefects(device: Device): Promise<number | undefined> {
  if (!takesVpd(device)) return undefined;
  const header = { grown: true, format: DefectFormat.bytesFromIndex, allocationLength: 4 };
  const list = await ifTold(device.send(readDefectData10(header)));
  return list?.grown ? list.count : undefined;
}
