import { DeviceType, type DeviceTypeName } from './device-type.js';
import { type Direction, type Effect, effects } from './effect.js';
import { UsageError } from './errors.js';
import {
  type FieldInputs,
  type Fields,
  type FieldValues,
  fieldEnd,
  readFields,
  writeField,
  writeFields,
} from './fields.js';
import type { Terms } from './terms.js';

export const MIN_CDB_LENGTH = 6;
export const MAX_CDB_LENGTH = 32;
export const FIRST_VENDOR_OPCODE = 0xc0;
export const DEFAULT_TIMEOUT_MS = 30_000;

/** Everything that is known about one SCSI command. */
export interface Declaration<F extends Fields = Fields, Reply = unknown> {
  readonly name: string;
  readonly opcode: number;
  /** The low five bits of byte 1, for opcodes that carry several commands. */
  readonly serviceAction?: number;
  /** Of the CDB, 6 to 32 bytes. */
  readonly length: number;
  /** Left out, the command is for every type. */
  readonly deviceTypes?: readonly DeviceTypeName[];
  readonly effect: Effect;
  /** Bytes that always have one value, by index. Other bits outside the fields are zero. */
  readonly constants?: Readonly<Record<number, number>>;
  readonly fields: F;
  /** @internal Fields of less than a byte that choose what a destructive command does. */
  readonly selectors?: readonly string[];
  /**
   * It works on a range of blocks and cannot change the capacity. The driver then has a current
   * block size before sending it, and need not read the capacity again afterwards.
   * Left out, true if the length of the data depends on `blockSize`.
   */
  readonly addressesBlocks?: boolean;
  /** The most bytes that the device sends. */
  dataIn?(fields: FieldValues<F>, blockSize: number): number;
  /** The bytes that the device takes; undefined where the data says its own length. */
  dataOut?(fields: FieldValues<F>, blockSize: number): number | undefined;
  /** Left out, `send` resolves to the bytes that came. */
  decode?(reply: Uint8Array, fields: FieldValues<F>): Reply;
  /** @internal How the decoded reply reads to a person. */
  terms?: Terms;
  /** 30 s unless given. */
  readonly timeoutMs?: number;
}

/** One command, ready for `Device.send`. */
export interface Command<Reply = unknown> {
  readonly declaration: Declaration<Fields, Reply>;
  readonly cdb: Uint8Array;
  readonly data: Uint8Array | undefined;
}

/** Builds a command from its fields and, for one that sends data, that data. */
export interface Builder<F extends Fields = Fields, Reply = unknown> {
  (fields?: FieldInputs<F>, data?: Uint8Array): Command<Reply>;
  readonly declaration: Declaration<F, Reply>;
  /** The fields of a CDB of this command. */
  parse(cdb: Uint8Array): FieldValues<F>;
}

/** Turns a declaration into a typed, range-checked builder. */
export function defineCommand<F extends Fields, Reply = Uint8Array>(
  declaration: Declaration<F, Reply>,
): Builder<F, Reply> {
  validate(declaration);
  const { name, fields } = declaration;
  const template = blankCdb(declaration);
  const build = (values: FieldInputs<F> = {}, data?: Uint8Array): Command<Reply> => {
    if (typeof values !== 'object' || values === null) {
      throw new UsageError(`${name} takes its fields as an object`);
    }
    if (data !== undefined && !(declaration.dataOut && data instanceof Uint8Array)) {
      throw new UsageError(`${name} takes ${declaration.dataOut ? 'a Uint8Array as' : 'no'} data`);
    }
    const cdb = template.slice();
    writeFields(cdb, fields, values, name);
    return { declaration, cdb, data };
  };
  return Object.assign(build, {
    declaration,
    parse: (cdb: Uint8Array): FieldValues<F> => readFields(cdb, fields),
  });
}

/** The CDB with its opcode, service action and constants, and every field zero. */
export function blankCdb({ opcode, serviceAction, length, constants }: Declaration): Uint8Array {
  const cdb = Object.assign(new Uint8Array(length), constants);
  cdb[0] = opcode;
  cdb[1] = (cdb[1] ?? 0) | (serviceAction ?? 0);
  return cdb;
}

/** A CDB-sized mask with a 1 for each bit that belongs to a field. */
export function fieldMask({ length, fields }: Pick<Declaration, 'length' | 'fields'>): Uint8Array {
  const mask = new Uint8Array(length);
  for (const field of Object.values(fields)) {
    writeField(mask, field, 2n ** BigInt(field.width) - 1n);
  }
  return mask;
}

/** Whether a CDB has this declaration's opcode and service action. */
export function declares({ opcode, serviceAction }: Declaration, cdb: Uint8Array): boolean {
  return (
    cdb[0] === opcode && (serviceAction === undefined || ((cdb[1] ?? 0) & 0x1f) === serviceAction)
  );
}

/** Which way a declared CDB moves data, and how much; `length` is undefined if it does not say. */
export function declaredTransfer(
  declaration: Declaration,
  cdb: Uint8Array,
  blockSize: number,
): { direction: Direction; length: number | undefined } {
  const fields = readFields(cdb, declaration.fields);
  if (declaration.dataIn) return { direction: 'in', length: declaration.dataIn(fields, blockSize) };
  if (declaration.dataOut)
    return { direction: 'out', length: declaration.dataOut(fields, blockSize) };
  return { direction: 'none', length: 0 };
}

/** The declaration's `addressesBlocks`, or its default for this CDB. */
export function addressesBlocks({ declaration, cdb }: Command): boolean {
  const lengthAt = (blockSize: number): number | undefined =>
    declaredTransfer(declaration, cdb, blockSize).length;
  return declaration.addressesBlocks ?? lengthAt(512) !== lengthAt(4096);
}

function validate(declaration: Declaration): void {
  const { name, opcode, serviceAction = 0, length, effect, fields, constants = {} } = declaration;
  const refuse = (reason: string): never => {
    throw new UsageError(`cannot define ${name}: ${reason}`);
  };
  const expect = (label: string, value: number, min: number, max: number): void => {
    if (!Number.isInteger(value) || value < min || value > max) {
      refuse(`${label} must be from ${min} to ${max}, not ${value}`);
    }
  };
  expect('opcode', opcode, 0, 0xff);
  expect('serviceAction', serviceAction, 0, 0x1f);
  expect('length', length, MIN_CDB_LENGTH, MAX_CDB_LENGTH);
  if (!effects.includes(effect)) refuse(`effect must be one of ${effects.join(', ')}`);
  if (typeof fields !== 'object') refuse('fields must be an object');
  if (declaration.dataIn && declaration.dataOut) refuse('data can move one way only');
  for (const type of declaration.deviceTypes ?? []) {
    if (!Object.hasOwn(DeviceType, type)) refuse(`deviceTypes has an unknown type, "${type}"`);
  }

  const taken = new Uint8Array(length);
  taken.set([0xff, declaration.serviceAction === undefined ? 0 : 0x1f]);
  for (const [index, value] of Object.entries(constants)) {
    expect('the index of a constant', Number(index), 1, length - 1);
    expect(`constant ${index}`, value, 0, 0xff);
    taken[Number(index)] = (taken[Number(index)] ?? 0) | value;
  }
  for (const [label, field] of Object.entries(fields)) {
    if (!(fieldEnd(field) <= length)) refuse(`field ${label} does not lie within ${length} bytes`);
    for (let at = field.offset, end = at + field.width; at < end; at = (at | 7) + 1) {
      const byte = taken[at >> 3] ?? 0;
      const mask = (0xff >> (at & 7)) & ~(0xff >> Math.min(8, end - (at & ~7)));
      if (byte & mask) refuse(`field ${label} overlaps another part of the CDB`);
      taken[at >> 3] = byte | mask;
    }
  }
}
