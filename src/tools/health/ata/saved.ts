import { decodeAtaIdentity } from '../../../protocol/ata/identify.js';
import { SECTOR } from '../../../protocol/ata/sector.js';
import { decodeSmartData } from '../../../protocol/ata/smart.js';
import { MalformedError } from '../../../protocol/errors.js';
import { type Health, summarize } from '../report.js';
import { ataDetails, ataFindings, traitsOf } from './rules.js';

const hint = 'Give IDENTIFY DEVICE, SMART READ DATA and SMART READ THRESHOLDS, 512 bytes each.';

/** Judges the saved replies to IDENTIFY DEVICE, SMART READ DATA and SMART READ THRESHOLDS. */
export function decodeSmart(bytes: Uint8Array): Health {
  if (bytes.length !== 3 * SECTOR)
    throw new MalformedError(`saved SMART data is ${3 * SECTOR} bytes, not ${bytes.length}`, {
      hint,
    });
  const identity = decodeAtaIdentity(bytes);
  if (!identity)
    throw new MalformedError('the first 512 bytes are no reply to IDENTIFY DEVICE', { hint });
  const disk = traitsOf(identity);
  const [data, thresholds] = [bytes.subarray(SECTOR, 2 * SECTOR), bytes.subarray(2 * SECTOR)];
  const smart = decodeSmartData(data, thresholds, disk.solidState);
  const findings = Object.entries(ataFindings(disk, { smart }));
  return { ...summarize(findings), ...ataDetails(identity, smart) };
}
