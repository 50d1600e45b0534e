import type { Device } from '../../driver/device.js';
import { SIOC_XSENSE } from '../../driver/ioctl.js';
import { typedRequest } from '../../driver/requests.js';
import { blankCdb, DEFAULT_TIMEOUT_MS, type Declaration } from '../../protocol/define.js';
import type { Effect } from '../../protocol/effect.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { extentOf } from '../../protocol/extent.js';
import { type FieldValue, readFields, writeFields } from '../../protocol/fields.js';
import { vendors } from '../../vendors/index.js';
import { planRaw, type RawPlan, type RawResult, sendRaw } from '../raw/index.js';
import { type DialectOption, dialectOf } from '../shared/dialect.js';
import { commandNamed } from './catalog.js';
import { coverage } from './coverage.js';
import { aimingFields, lengthField } from './field-roles.js';

export interface CommandInput extends DialectOption {
  fields?: Record<string, FieldValue | undefined>;
  /** The data out. A field that holds its length may be left out. */
  data?: Uint8Array;
}

export interface CommandPlan extends RawPlan {
  declaration: Declaration;
  /** The stricter of the declaration's and the standards'. */
  effect: Effect;
  /** In words, the blocks that it works on, where they are known. */
  covers?: string;
}

export interface CommandOptions {
  /** Defaults to the declaration's. */
  timeoutMs?: number;
  /** False leaves the reply as bytes. */
  decode?: boolean;
}

export interface CommandResult extends RawResult {
  /** Absent if the command has no decoder. */
  reply?: unknown;
}

/** Builds a command by its name and checks it against the unit. It sends nothing. */
export function planCommand(device: Device, name: string, input: CommandInput = {}): CommandPlan {
  const { declaration, dialect } = commandNamed(name);
  const { data } = input;
  if (dialect && dialectOf(device, input) !== dialect) {
    throw new UsageError(
      `${declaration.name} is for the ${vendors[dialect].driveName}, and may mean something else to ${device.name}`,
      { hint: `If the drive does speak that dialect, add --dialect ${dialect}.` },
    );
  }
  if (data && !declaration.dataOut) throw new UsageError(`${declaration.name} takes no data`);

  const given = Object.fromEntries(
    Object.entries(input.fields ?? {}).filter(([, value]) => value !== undefined),
  ) as Record<string, FieldValue>;
  const length = lengthField(declaration, given);
  const values = length && data?.length ? { [length]: data.length, ...given } : given;
  const cdb = blankCdb(declaration);
  writeFields(cdb, declaration.fields, values, declaration.name);
  const command = { declaration, cdb, data };
  const unit = {
    name: device.name,
    maxTransfer: device.maxTransfer,
    deviceType: device.inquiry.deviceType,
    blockSize: device.capacity?.blockSize,
  };
  const { effect, direction, data: buffer } = typedRequest(command, unit, {});

  if (effect === 'destructive') {
    const missing = aimingFields(declaration).filter((field) => !(field in given));
    if (missing.length > 0) {
      throw new UsageError(
        `${declaration.name} is destructive, so it has no default for ${missing.join(', ')}`,
      );
    }
  }
  // With an empty list, the unit would answer GOOD and do nothing.
  if (declaration.effect === 'destructive' && length && !(length in values)) {
    throw new UsageError(`${declaration.name} needs data, and none was given`, {
      hint: 'Give it with -i FILE. To send none, give its length as 0.',
    });
  }
  const transfer = direction === 'out' ? { send: buffer } : { receive: buffer.length };
  return {
    ...planRaw(device, { cdb, ...transfer }),
    name: declaration.name,
    fields: readFields(cdb, declaration.fields),
    declaration,
    effect,
    covers: coverage(command),
  };
}

/** Sends a planned command exactly once, with no more privilege than its effect needs. */
export async function sendCommand(
  device: Device,
  plan: CommandPlan,
  options: CommandOptions = {},
): Promise<CommandResult> {
  const { declaration, effect, cdb, length } = plan;
  const { timeoutMs = declaration.timeoutMs ?? DEFAULT_TIMEOUT_MS } = options;
  const send = effect === 'query' || effect === 'maintenance' ? sendShared : sendRaw;
  const result = await send(device, plan, { timeoutMs });
  if (declaration.addressesBlocks && extentOf(cdb)?.writes && result.count < length) {
    throw new ScsiError(
      'EIO',
      `${plan.name}: ${device.name} took ${result.count} of ${length} bytes`,
      {
        hint: 'Read the blocks back to see what was written.',
      },
    );
  }
  if (options.decode === false || !declaration.decode) return result;
  return { ...result, reply: declaration.decode(result.received, plan.fields) };
}

/** Outside command mode, so the unit may be mounted or open elsewhere. */
async function sendShared(
  device: Device,
  { declaration, cdb, send }: CommandPlan,
  { timeoutMs }: CommandOptions,
): Promise<RawResult> {
  const earlier = await device.ioctl(SIOC_XSENSE);
  const received = await device.send(
    { declaration: { ...declaration, decode: (bytes) => bytes }, cdb, data: send },
    { timeoutMs, once: true },
  );
  const sense = await device.ioctl(SIOC_XSENSE);
  // A GOOD status leaves the sense of an earlier command in place.
  const fresh = sense && JSON.stringify(sense, exact) !== JSON.stringify(earlier, exact);
  return { count: send?.length ?? received.length, received, ...(fresh && { sense }) };
}

const exact = (_: string, value: unknown): unknown =>
  typeof value === 'bigint' ? String(value) : value;
