// A reset or a new cartridge rewinds the tape, and only the next command hears of it, which may be
// another program's. So a write looks at what it would destroy, and does not trust the position.
import type { Device } from '../../driver/device.js';
import { rewind } from '../../protocol/commands/tape.js';
import { CheckConditionError, UsageError } from '../../protocol/errors.js';
import { BlockReader, oneBlockBack } from './block-reader.js';
import { type BlockRules, sendOnce } from './blocks.js';
import { describePosition, seekTape, type TapePosition, tapePosition } from './position.js';

/** Reads once, and refuses unless the tape is blank there. The tape ends where it was. */
export async function requireEndOfData(device: Device, rules: BlockRules): Promise<void> {
  const from = await tapePosition(device);
  const next = await new BlockReader(device, rules).read(rules.largest).catch(async (error) => {
    if (!(error instanceof CheckConditionError) || error.sense?.deferred) throw error;
    const back = await returnTo(device, from);
    error.message = `${device.name} cannot tell whether data follows: ${error.message}`;
    error.hint = `Nothing was written. ${back ? 'Add' : 'Position the tape again, and add'} --force to write there all the same.`;
    throw error;
  });
  if (next.kind === 'end') return;
  if (!(await returnTo(device, from))) await sendOnce(device, oneBlockBack());
  throw new UsageError(`${device.name} is at ${describePosition(from)}, and data follows`, {
    hint: 'Nothing was written. A reset or a new cartridge rewinds the tape. `scsi tape eod` goes past the data, and --force writes over it.',
  });
}

/** False if the drive did not say where that was. */
async function returnTo(device: Device, place: TapePosition): Promise<boolean> {
  if (place.atBeginning) await device.send(rewind());
  else if (place.blockNumber === undefined) return false;
  else await seekTape(device, place.blockNumber);
  return true;
}
