// How a tool says what it sends, and the narrowest rules that follow from that.
import { MAX_TRANSFER } from '../../gate/policy-file.js';
import type { BytePattern, DeviceMatch, Rule } from '../../gate/rule.js';
import {
  type Builder,
  blankCdb,
  type Declaration,
  declaredTransfer,
} from '../../protocol/define.js';
import { DeviceType, type DeviceTypeName, isOfType } from '../../protocol/device-type.js';
import { type Effect, stricter } from '../../protocol/effect.js';
import type { Field, Fields } from '../../protocol/fields.js';
import { classify } from '../../protocol/standards/index.js';
import { any, highest, type Limits, lowest, patternsFor, samples } from './patterns.js';

export { any };

/** A rule before it is given a name and someone to hold it. */
export type Permission = Omit<Rule, 'tool' | 'who'>;

/** What one command may do on the devices that match. */
export type Allowance = (device: DeviceMatch) => Permission[];

export interface AllowOptions {
  /** Fewer types than the grant's. */
  types?: readonly DeviceTypeName[];
  /** Only on these makes, as a vendor's opcode must be. */
  models?: readonly Pick<DeviceMatch, 'vendor' | 'product'>[];
  /** The data out must be these bytes, but for the `free` fields, each within its own range. */
  data?: { bytes: Uint8Array; free?: readonly Field[] };
  /** Where the declaration does not say, or allows more than the tool needs. */
  maxTransfer?: number;
}

export interface GrantDeclaration {
  /** Left out, every type that each command is for, removable or not. */
  devices?: { types?: readonly DeviceTypeName[]; removable?: boolean };
  /** Other grants that come with this one, by name. */
  brings?: readonly string[];
  /** What the launcher runs, if not the verb of the grant's name: `['changer', 'move']`. */
  verb?: readonly string[];
  /** A command by itself stands for `allow(command)`. */
  commands: readonly (Allowance | { declaration: Declaration })[];
}

export interface Grant extends Pick<GrantDeclaration, 'brings' | 'verb'> {
  /** Of its own commands alone. */
  permissions(): Permission[];
}

const LARGEST_BLOCK = 65_536;
/** MODE SELECT and SEND DIAGNOSTIC, whose data decides how much harm they do. */
const JUDGED_BY_DATA = [0x15, 0x55, 0x1d];

export function grant({ devices = {}, commands, ...rest }: GrantDeclaration): Grant {
  const { types, ...device } = devices;
  const matches = typeCodes(types).map((type) => ({ type, ...device }));
  const allowances = commands.map((each) => ('declaration' in each ? allow(each) : each));
  let known: Permission[] | undefined;
  return {
    ...rest,
    permissions() {
      known ??= allowances.flatMap((each) => matches.flatMap(each));
      return [...known];
    },
  };
}

/**
 * Each field is a value, a list of values, `{ min, max }` or `any`. One left out keeps its default,
 * or is `any` if it has none.
 */
export function allow<F extends Fields>(
  { declaration }: Pick<Builder<F, unknown>, 'declaration'>,
  limits: Limits<F> = {},
  { types, models = [{}], data, maxTransfer }: AllowOptions = {},
): Allowance {
  return (device) => {
    const { fields, deviceTypes } = declaration;
    const free = Object.fromEntries(Object.entries(data?.free ?? []));
    const anyValues = Object.fromEntries(Object.keys(free).map((key) => [key, any] as const));
    const [dataPattern] = data ? patternsFor(data.bytes, free, anyValues as Limits<Fields>) : [];
    const codes = (device.type === undefined ? Object.values(DeviceType) : [device.type]).filter(
      (type) => isOfType(type, deviceTypes) && isOfType(type, types),
    );
    return patternsFor(blankCdb(declaration), fields, limits).flatMap((cdb) => {
      const { direction, length } = declaredTransfer(declaration, highest(cdb), LARGEST_BLOCK);
      const most = dataPattern?.value.length ?? maxTransfer ?? length ?? MAX_TRANSFER;
      return codes.flatMap((type) =>
        models.map((model) => ({
          device: { ...device, type, ...model },
          effect: strictestEffect(declaration, type, cdb, dataPattern, most),
          unmounted: false,
          direction: most === 0 ? 'none' : direction,
          maxTransfer: Math.min(most, MAX_TRANSFER),
          cdb,
          ...(dataPattern && { data: dataPattern }),
        })),
      );
    });
  };
}

function typeCodes(types: readonly DeviceTypeName[] | undefined): number[] {
  return Object.values(DeviceType).filter((type) => isOfType(type, types));
}

function strictestEffect(
  { effect, opcode }: Declaration,
  type: number,
  cdb: BytePattern,
  data: BytePattern | undefined,
  maxTransfer: number,
): Effect {
  if (!data && maxTransfer > 0 && JUDGED_BY_DATA.includes(opcode)) return 'destructive';
  const [fullCdb, leastData] = [highest(cdb), data && lowest(data)];
  let worst = effect;
  for (const bytes of samples(cdb))
    worst = stricter(worst, classify(bytes, type, leastData)?.effect);
  for (const bytes of data ? samples(data) : [])
    worst = stricter(worst, classify(fullCdb, type, bytes)?.effect);
  return worst;
}
