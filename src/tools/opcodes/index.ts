import type { Device } from '../../driver/device.js';
import { reportOneOpcode, reportOpcodes } from '../../protocol/commands/opcodes.js';
import { isOfType } from '../../protocol/device-type.js';
import { hasSense, MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import type { CommandUsage, ListedCommand } from '../../protocol/replies/opcodes.js';
import { SenseKey } from '../../protocol/sense.js';
import { INVALID_FIELD } from '../../protocol/sense-key.js';
import { classify } from '../../protocol/standards/index.js';
import { VARIABLE_LENGTH } from '../../protocol/standards/meanings.js';

export interface CommandCode {
  opcode: number;
  serviceAction?: number | undefined;
}

/** `name` is absent if no standard gives the command one. */
export type SupportedCommand = ListedCommand & { name?: string };
export type CommandSupport = CommandCode & CommandUsage & { name?: string };

/** Room for 3,276 commands. */
export const MAX_COMMAND_LIST = 0xffff;
const FIRST_ASKED = reportOpcodes.declaration.fields.allocationLength.default;

/** Every command that the unit says it has, in order of opcode. */
export async function supportedCommands(device: Device): Promise<SupportedCommand[]> {
  const { size, commands } = await ask(device, async (timeouts) => {
    const first = await device.send(reportOpcodes({ timeouts }));
    if ((first.size ?? 0) <= FIRST_ASKED) return first;
    const allocationLength = Math.min(first.size ?? 0, MAX_COMMAND_LIST, device.maxTransfer);
    return device.send(reportOpcodes({ timeouts, allocationLength }));
  });
  if (size === undefined || size > MAX_COMMAND_LIST) {
    const fault = size ? `claims ${size} bytes, above ${MAX_COMMAND_LIST}` : 'is cut short';
    throw new MalformedError(`the list of commands from ${device.name} ${fault}`);
  }
  return commands
    .map((command) => ({ ...command, ...nameOf(device, command) }))
    .sort((a, b) => a.opcode - b.opcode || (a.serviceAction ?? 0) - (b.serviceAction ?? 0));
}

/** Whether the unit has one command, and which bits of its CDB it reads. */
export async function commandSupport(device: Device, code: CommandCode): Promise<CommandSupport> {
  const { opcode, serviceAction } = code;
  const fields = {
    reportingOptions: serviceAction === undefined ? 1 : 2,
    requestedOpcode: opcode,
    requestedServiceAction: serviceAction,
  };
  try {
    const usage = await ask(device, (timeouts) =>
      device.send(reportOneOpcode({ ...fields, timeouts })),
    );
    return { opcode, serviceAction, ...nameOf(device, code), ...usage };
  } catch (error) {
    if (error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest, INVALID_FIELD))
      error.hint = 'Give a service action if the opcode has them, and only then.';
    throw error;
  }
}

/** Asks for the timeouts too, and again without them, since a unit from before SPC-4 may refuse. */
async function ask<Reply>(
  device: Device,
  send: (timeouts: boolean) => Promise<Reply>,
): Promise<Reply> {
  if (!isOfType(device.inquiry.deviceType, reportOpcodes.declaration.deviceTypes)) {
    throw new UsageError(`${device.name} is a type of unit that cannot list its commands`, {
      hint: 'To a CD drive, this opcode means SEND KEY. `scsi raw` sends a CDB to any type.',
    });
  }
  try {
    return await send(true);
  } catch (error) {
    if (!hasSense(error, SenseKey.illegalRequest, INVALID_FIELD)) throw error;
    return send(false);
  }
}

function nameOf(device: Device, { opcode, serviceAction = 0 }: CommandCode): { name?: string } {
  const cdb = new Uint8Array(32);
  cdb[0] = opcode;
  if (opcode === VARIABLE_LENGTH) cdb.set([serviceAction >> 8, serviceAction], 8);
  else cdb[1] = serviceAction & 0x1f;
  const name = classify(cdb, device.inquiry.deviceType)?.name;
  return name ? { name } : {};
}
