// What a scan learns from a unit itself.
import type { Device } from '../../driver/device.js';
import { attach } from '../../driver/driver.js';
import { traced } from '../../driver/tracing.js';
import { openAbandonable } from '../../linux/abandonable.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { TimeoutError } from '../../protocol/errors.js';
import {
  ATA_PAGE,
  ATA_PAGE_BYTES,
  ataNamesIn,
  IDENTIFICATION_PAGE,
  SERIAL_PAGE,
  serialIn,
  wwnIn,
} from '../../protocol/replies/unit-names.js';
import type { TraceListener } from '../../protocol/trace.js';
import { formatProblem } from '../capacity/problem.js';
import { ifSupported } from '../shared/tolerate.js';
import { identityOf, type ScannedUnit } from './entry.js';

/** Opening it has asked for its identity and size. `names` also asks for a missing serial and WWN. */
export async function askUnit(
  device: Device,
  known: ScannedUnit,
  names: boolean,
): Promise<ScannedUnit> {
  const { blocks, blockSize, bytes } = device.capacity ?? {};
  const unit = { ...known, ...identityOf(device.inquiry), blocks, blockSize, bytes };
  const page = (code: number, fields = {}): Promise<Uint8Array | undefined> =>
    ifSupported(device.send(inquiryVpd({ page: code, ...fields })));
  if (names && !unit.ata && unit.vendor === 'ATA')
    unit.ata = ataNamesIn(await page(ATA_PAGE, { allocationLength: ATA_PAGE_BYTES }));
  if (names && !unit.serial && !unit.wwn) {
    unit.serial = serialIn(await page(SERIAL_PAGE));
    unit.wwn = wwnIn(await page(IDENTIFICATION_PAGE));
  }
  // A disk that is in use evidently can be.
  if (!unit.inUse) unit.problem = await formatProblem(device);
  return unit;
}

/**
 * At the limit it walks away from the command. A timeout in the kernel would instead start its
 * error handling at once, which may reset the bus under a unit that was only slow.
 */
export async function askLinuxUnit(
  known: ScannedUnit,
  { names, timeoutMs, trace }: { names: boolean; timeoutMs: number; trace?: TraceListener },
): Promise<ScannedUnit> {
  const { device: name } = known;
  const transport = await openAbandonable(name);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const hint = 'If it is only slow, allow it more time.';
    const message = `${name} did not answer within ${timeoutMs / 1000} s`;
    timer = setTimeout(() => reject(new TimeoutError(message, { hint })), timeoutMs);
  });
  try {
    const opening = attach(name, trace ? traced(name, transport, trace) : transport);
    return await Promise.race([opening.then((device) => askUnit(device, known, names)), late]);
  } finally {
    clearTimeout(timer);
    await transport.close();
  }
}
