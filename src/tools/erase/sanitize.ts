// SCSI's SANITIZE, which the drive runs by itself.

import type { Device } from '../../driver/device.js';
import { requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import {
  sanitizeBlockErase,
  sanitizeCryptoErase,
  sanitizeOverwrite,
} from '../../protocol/commands/sanitize.js';
import type { Command } from '../../protocol/define.js';
import { isOfType } from '../../protocol/device-type.js';
import {
  CheckConditionError,
  hasSense,
  MalformedError,
  StatusError,
} from '../../protocol/errors.js';
import { type Sense, SenseKey } from '../../protocol/sense.js';
import { Status } from '../../protocol/status.js';
import { takesVpd } from '../inquiry/serial.js';
import { supportedCommands } from '../opcodes/index.js';
import { pauseFor } from '../shared/pause.js';
import { ifSupported } from '../shared/tolerate.js';
import type { EraseActivity, EraseMethod, RunOptions } from './method.js';

/** Without AUSE, only a sanitize that succeeds gets a drive out of one that failed. */
const flags = { immediate: true, allowUnrestrictedExit: true };
/** One pass of a pattern of four zeros. */
const ZEROS = Uint8Array.of(1, 0, 0, 4, 0, 0, 0, 0);
const forms = [
  { name: 'sanitize-crypto', command: sanitizeCryptoErase(flags), fill: undefined },
  { name: 'sanitize-block', command: sanitizeBlockErase(flags), fill: undefined },
  {
    name: 'sanitize-overwrite',
    command: sanitizeOverwrite({ ...flags, parameterListLength: ZEROS.length }, ZEROS),
    fill: 0,
  },
] as const;
/** With IMMED the drive answers at once. */
export const START_TIMEOUT_MS = 60_000;
/** After 04: no reason given, becoming ready, operation in progress. */
const ALSO_BUSY = [0x00, 0x01, 0x07];

/** Writes and ATA commands stay within their LUN, such as one bay of a USB dock. */
export function reachesOtherLuns(commands: readonly Command[]): boolean {
  return commands.some(({ cdb }) => cdb[0] === sanitizeBlockErase.declaration.opcode);
}

/** The methods that the drive lists. If it lists no commands, they are offered only by name. */
export async function sanitizeMethods(device: Device): Promise<EraseMethod[]> {
  const { opcode, deviceTypes } = sanitizeBlockErase.declaration;
  if (!isOfType(device.inquiry.deviceType, deviceTypes)) return [];
  const listed = takesVpd(device)
    ? await ifSupported(supportedCommands(device)).catch((error: unknown) => {
        if (!(error instanceof MalformedError)) throw error;
      })
    : undefined;
  const has = ({ declaration }: Command): boolean =>
    !listed ||
    listed.some((at) => at.opcode === opcode && at.serviceAction === declaration.serviceAction);
  return forms
    .filter(({ command }) => has(command))
    .map(({ name, command, fill }) => ({
      name,
      fill,
      reachesSpares: true,
      onlyIfNamed: listed ? undefined : 'the drive does not list its commands',
      commands: [command],
      run: (options) => run(device, command, options),
    }));
}

async function run(device: Device, command: Command, options: RunOptions): Promise<void> {
  await device.send(command, { timeoutMs: START_TIMEOUT_MS });
  const { state } = await follow(() => sanitizeActivity(device, true), options);
  if (state === 'idle') return;
  throw new CheckConditionError(`the sanitize of ${device.name} failed`, await failure(device), {
    hint: `Erase it again, or release it with \`scsi erase ${device.name} --exit-failure\`.`,
  });
}

async function failure(device: Device): Promise<Sense | null> {
  const error: unknown = await device.send(testUnitReady()).catch((refusal: unknown) => refusal);
  return error instanceof CheckConditionError ? error.sense : null;
}

/** Looks until the erase no longer runs. */
export async function follow(
  look: () => Promise<EraseActivity>,
  { signal, onProgress, pollMs = 250 }: RunOptions,
): Promise<EraseActivity> {
  for (;;) {
    const activity = await look();
    if (activity.state !== 'running') return activity;
    onProgress?.(activity.progress);
    await pauseFor(pollMs, signal);
  }
}

/** Some drives tell TEST UNIT READY, and some only REQUEST SENSE. */
export async function sanitizeActivity(device: Device, started = false): Promise<EraseActivity> {
  let said: EraseActivity | undefined;
  try {
    await device.send(testUnitReady());
  } catch (error) {
    const busy =
      (error instanceof StatusError && error.status === Status.busy) ||
      ALSO_BUSY.some((ascq) => hasSense(error, SenseKey.notReady, 0x04, ascq));
    if (started && busy) return { state: 'running' };
    said = error instanceof CheckConditionError ? activityIn(error.sense) : undefined;
    if (!said) throw error;
  }
  if (said?.state === 'failed' || said?.progress !== undefined) return said;
  // Some USB devices fail REQUEST SENSE when they have nothing to say.
  const sense = await device
    .send(requestSense())
    .catch((error: unknown) =>
      error instanceof CheckConditionError ? error.sense : Promise.reject(error),
    );
  return activityIn(sense) ?? said ?? { state: 'idle' };
}

function activityIn(sense: Sense | null | undefined): EraseActivity | undefined {
  if (sense?.asc === 0x31 && sense.ascq === 0x03) return { state: 'failed' };
  if (sense?.asc === 0x04 && sense.ascq === 0x1b)
    return { state: 'running', progress: sense.progress };
  return undefined;
}
