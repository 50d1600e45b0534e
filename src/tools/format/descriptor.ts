// MODE SELECT with a block descriptor and no page: it sets the size and number of blocks.
import type { Device } from '../../driver/device.js';
import { modeSelect6, modeSelect10 } from '../../protocol/commands/primary.js';
import type { Command } from '../../protocol/define.js';
import { hasSense } from '../../protocol/errors.js';
import { uint, uint64, writeField } from '../../protocol/fields.js';
import { SenseKey } from '../../protocol/sense.js';
import { isWithheld } from '../shared/tolerate.js';

export interface Descriptor {
  blockSize: number;
  /** 0 keeps the capacity or, with a new block size, asks for as many as fit. */
  blocks: bigint | 'max';
  /** The unit has, or will have, more blocks than the short descriptor can count. */
  large: boolean;
  /** Asks the drive to keep it through a power cycle. */
  save?: boolean;
}

const INVALID_PARAMETER = 0x26;
export const SHORT_MAX = 0xffffffffn;

const long = {
  command: modeSelect10,
  blank: Uint8Array.of(0, 0, 0, 0, 1, 0, 0, 16, ...new Uint8Array(16)),
  fields: { blocks: uint64(8), blockSize: uint(20, 4) },
  max: 2n ** 64n - 1n,
};
const short = [
  { command: modeSelect10, header: 8 },
  { command: modeSelect6, header: 4 },
].map(({ command, header }) => ({
  command,
  blank: Uint8Array.from({ length: header + 8 }, (_, at) => (at === header - 1 ? 8 : 0)),
  fields: { blocks: uint(header, 4), blockSize: uint(header + 5, 3) },
  max: SHORT_MAX,
}));

export const descriptorForms = [long, ...short];

/** The forms that can say it, best first. */
export function selectCommands({ blockSize, blocks, large, save }: Descriptor): Command[] {
  const fitsShort = blocks === 'max' || blocks < SHORT_MAX;
  const forms = [...(large || !fitsShort ? [long] : []), ...(fitsShort ? short : [])];
  return forms.flatMap(({ command, blank, fields, max }) => {
    const list = Uint8Array.from(blank);
    const count = blocks === 'max' ? max : blocks;
    writeField(list, fields.blocks, max === SHORT_MAX ? Number(count) : count);
    writeField(list, fields.blockSize, blockSize);
    return (save ? [true, false] : [false]).map((savePages) =>
      command({ savePages, parameterListLength: list.length }, list),
    );
  });
}

/** A refused MODE SELECT changes nothing, so it is safe to try the next form. */
export async function select(device: Device, descriptor: Descriptor): Promise<void> {
  const refusals: unknown[] = [];
  for (const command of selectCommands(descriptor)) {
    try {
      await device.send(command);
      return;
    } catch (error) {
      if (!hasSense(error, SenseKey.illegalRequest) && !isWithheld(error)) throw error;
      refusals.push(error);
    }
  }
  throw (
    refusals.find((error) => hasSense(error, SenseKey.illegalRequest, INVALID_PARAMETER)) ??
    refusals[0]
  );
}
