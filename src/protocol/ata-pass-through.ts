// How an ATA command is declared inside SAT's two CDBs.
import { ATA_SECTOR } from './ata/identify.js';
import { type Builder, type Command, type Declaration, defineCommand } from './define.js';
import { type Fields, type FieldValues, readFields } from './fields.js';

/** The byte of ATA PASS-THROUGH(16) that holds each register. A 48-bit command's high byte is before it. */
export const Register = {
  features: 4,
  count: 6,
  lbaLow: 8,
  lbaMid: 10,
  lbaHigh: 12,
  device: 13,
  command: 14,
} as const;

export interface AtaDeclaration<F extends Fields, Reply>
  extends Pick<
    Declaration<F, Reply>,
    'name' | 'effect' | 'fields' | 'constants' | 'decode' | 'timeoutMs'
  > {
  command: number;
  /** A 48-bit command, which only the 16-byte form can carry. */
  extend?: boolean;
  /** The answer is in the registers, so the bridge is asked to return them on success too. */
  returnsRegisters?: boolean;
  /** Moved by PIO. The count register must say the same. */
  data?: { direction: 'in' | 'out'; sectors(fields: FieldValues<F>): number };
}

/** Never a CD drive, for which 0xA1 is BLANK. */
export const ataDeviceTypes = ['disk', 'zoned-disk'] as const;

const Protocol = { none: 3, in: 4, out: 5 } as const;
const [CHECK_CONDITION, FROM_DEVICE, IN_SECTORS, LENGTH_IN_COUNT] = [0x20, 0x08, 0x04, 0x02];
/** For each byte of the 12-byte form from 1 on, its place in the 16-byte one. */
const SHORT_FORM: readonly number[] = [1, 2, ...Object.values(Register)];

const shortForms = new WeakMap<object, Builder<Fields, unknown>>();

/** The 16-byte form. `fields` and `constants` are placed by `Register`. */
export function defineAtaCommand<F extends Fields, Reply = Uint8Array>({
  name,
  command,
  extend,
  returnsRegisters,
  data,
  constants,
  ...rest
}: AtaDeclaration<F, Reply>): Builder<F, Reply> {
  const bytes = (fields: FieldValues<F>): number => ATA_SECTOR * (data?.sectors(fields) ?? 0);
  return defineCommand({
    ...rest,
    name: `ATA ${name}(16)`,
    opcode: 0x85,
    length: 16,
    deviceTypes: ataDeviceTypes,
    constants: {
      ...constants,
      1: (Protocol[data?.direction ?? 'none'] << 1) | (extend ? 1 : 0),
      // With no data the direction and unit mean nothing. They are set as smartctl sets them.
      2:
        (returnsRegisters ? CHECK_CONDITION : 0) |
        (data?.direction === 'out' ? 0 : FROM_DEVICE) |
        IN_SECTORS |
        (data ? LENGTH_IN_COUNT : 0),
      [Register.command]: command,
    },
    ...(data && (data.direction === 'in' ? { dataIn: bytes } : { dataOut: bytes })),
  });
}

/** Declares the 12-byte form of a 28-bit command. */
export function defineShortForm<F extends Fields, Reply>({
  declaration,
}: Builder<F, Reply>): Builder<F, Reply> {
  const moved = (byte: number): number => SHORT_FORM.indexOf(byte) + 1;
  const fields = Object.entries(declaration.fields).map(([name, field]) => [
    name,
    { ...field, offset: 8 * moved(field.offset >> 3) + (field.offset & 7) },
  ]);
  const constants = Object.entries(declaration.constants ?? {}).map(([byte, value]) => [
    moved(Number(byte)),
    value,
  ]);
  const builder = defineCommand<F, Reply>({
    ...declaration,
    name: declaration.name.replace('(16)', '(12)'),
    opcode: 0xa1,
    length: 12,
    fields: Object.fromEntries(fields),
    constants: Object.fromEntries(constants),
  });
  shortForms.set(declaration, builder as Builder<Fields, unknown>);
  return builder;
}

/** The same command in 12 bytes, if it has such a form. */
export function inShortForm<Reply>({
  declaration,
  cdb,
  data,
}: Command<Reply>): Command<Reply> | undefined {
  const build = shortForms.get(declaration);
  return build?.(readFields(cdb, declaration.fields), data) as Command<Reply> | undefined;
}

/** Whether a CDB sent to a disk carries IDENTIFY DEVICE. */
export function carriesIdentify(cdb: Uint8Array): boolean {
  return (
    (cdb[0] === 0x85 && cdb[Register.command] === 0xec) || (cdb[0] === 0xa1 && cdb[9] === 0xec)
  );
}
