import type { Device } from '../../driver/device.js';
import { requestSense } from '../../protocol/commands/primary.js';
import { CheckConditionError, MalformedError } from '../../protocol/errors.js';
import { type Sense, SenseKey } from '../../protocol/sense.js';

/** The unit's answer to REQUEST SENSE. */
export async function askSense(device: Device): Promise<Sense> {
  const sense = await device.send(requestSense()).catch((error: unknown) => {
    // Linux's ATA layer answers with CHECK CONDITION, and puts "no sense" in that command's sense.
    const given = error instanceof CheckConditionError ? error.sense : null;
    if (given?.key !== SenseKey.noSense) throw error;
    return given;
  });
  if (sense) return sense;
  throw new MalformedError(`the REQUEST SENSE reply of ${device.name} is not sense data`);
}
