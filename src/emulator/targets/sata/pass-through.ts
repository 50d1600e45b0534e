// ATA PASS-THROUGH: a CDB becomes registers, and the registers that come back become sense.
import { numberAt } from '../../../protocol/bytes.js';
import { defineCommand } from '../../../protocol/define.js';
import { bit, bits, type FieldValues, uint } from '../../../protocol/fields.js';
import { SenseKey } from '../../../protocol/sense.js';
import type { SenseInput } from '../../../protocol/sense-encoder.js';
import { wholeData } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian } from '../layout.js';
import { invalidField, senses } from '../senses.js';
import { CheckCondition, type Reply } from '../unit.js';
import { admitAtaCommand } from './admission.js';
import {
  type AtaDisk,
  AtaError,
  type AtaHandler,
  type Outputs,
  type Registers,
  StatusByte,
} from './command.js';
import { littleEndian, SECTOR_BYTES } from './sector.js';
import { hasQuirk } from './state.js';

const transferFields = {
  multipleCount: bits(1, 7, 3),
  protocol: bits(1, 4, 4),
  offLine: bits(2, 7, 2),
  checkCondition: bit(2, 5),
  inLogicalSectors: bit(2, 4),
  fromDevice: bit(2, 3),
  inBlocks: bit(2, 2),
  lengthIn: bits(2, 1, 2),
};

// The library declares each ATA command by itself. A bridge takes any, so these have every register.
const passThrough12 = defineCommand({
  name: 'ATA PASS-THROUGH(12)',
  opcode: 0xa1,
  length: 12,
  effect: 'destructive',
  fields: {
    ...transferFields,
    ...{ features: uint(3), count: uint(4), lba: uint(5, 3), device: uint(8), command: uint(9) },
  },
});
const passThrough16 = defineCommand({
  name: 'ATA PASS-THROUGH(16)',
  opcode: 0x85,
  length: 16,
  effect: 'destructive',
  fields: {
    ...transferFields,
    extend: bit(1, 0),
    ...{ features: uint(3, 2), count: uint(5, 2), lba: uint(7, 6) },
    ...{ device: uint(13), command: uint(14) },
  },
});

type PassThrough = FieldValues<typeof transferFields> & Registers & { extend: boolean };

const Protocol = { nonData: 3, pioIn: 4, pioOut: 5 };
const LengthIn = { features: 1, count: 2 };
/** Which byte of the LBA, counted from the lowest, is at each place of a CDB or a descriptor. */
const LBA_ORDER = [3, 0, 4, 1, 5, 2];
const REGISTERS_FOLLOW = { key: SenseKey.recoveredError, asc: 0x00, ascq: 0x1d };
const ABORTED = { key: SenseKey.abortedCommand, asc: 0x00, ascq: 0x00 };

export function passThroughCommands(disk: AtaDisk, handlers: readonly AtaHandler[]): Handler[] {
  const refuseIf = (quirk: 'only-12' | 'only-16'): void => {
    if (hasQuirk(disk.store, quirk) || hasQuirk(disk.store, 'no-pass-through')) {
      throw new CheckCondition(senses.invalidOpcode);
    }
  };
  return [
    handle(passThrough12, (fields, { cdb }) => {
      refuseIf('only-16');
      return pass(disk, handlers, { ...fields, extend: false, lba: lbaOf(cdb, [5, 6, 7]) });
    }),
    handle(passThrough16, (fields, { cdb }) => {
      refuseIf('only-12');
      const { extend, features, count } = fields;
      const lba = lbaOf(cdb, extend ? [8, 10, 12, 7, 9, 11] : [8, 10, 12]);
      const mask = extend ? 0xffff : 0xff;
      return pass(disk, handlers, {
        ...fields,
        lba,
        features: features & mask,
        count: count & mask,
      });
    }),
  ];
}

function lbaOf(cdb: Uint8Array, lowestFirst: readonly number[]): number {
  return lowestFirst.reduceRight((lba, at) => lba * 256 + numberAt(cdb, at), 0);
}

function pass(disk: AtaDisk, handlers: readonly AtaHandler[], request: PassThrough): Reply {
  const length = transferLength(disk, request);
  if (hasQuirk(disk.store, 'good-with-zeros')) {
    if (length === 0) return undefined;
    return request.fromDevice ? new Uint8Array(length) : wholeData(length, () => {});
  }
  const handler = handlers.find(
    ({ command, features = request.features }) =>
      command === request.command && features === request.features,
  );
  const translated = <Result>(step: () => Result): Result => {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof AtaError)) throw error;
      throw new CheckCondition(withRegisters(disk, request, ABORTED, error.outputs, error.error));
    }
  };
  const finish = (outputs: Outputs = {}): undefined => {
    if (!request.checkCondition || hasQuirk(disk.store, 'no-registers')) return;
    throw new CheckCondition(withRegisters(disk, request, REGISTERS_FOLLOW, outputs, 0));
  };
  return translated(() => {
    admitAtaCommand(disk, request.command);
    if (!handler) throw new AtaError();
    checkProtocol(handler, request, length);
    if ('run' in handler) return finish(handler.run(disk, request));
    // A unit cannot give both data and sense, so CK_COND is ignored here.
    if ('read' in handler) return handler.read(disk, request).subarray(0, length);
    return wholeData(length, (data) => {
      translated(() => handler.write(disk, request, data));
      finish();
    });
  });
}

function transferLength({ image }: AtaDisk, request: PassThrough): number {
  const { lengthIn, features, count, inBlocks, inLogicalSectors } = request;
  const units = { [LengthIn.features]: features, [LengthIn.count]: count }[lengthIn] ?? 0;
  if (!inBlocks) return units;
  return units * (inLogicalSectors ? image.blockSize : SECTOR_BYTES);
}

/** A real bridge may hang on a CDB that misstates its command's transfer. This one refuses it. */
function checkProtocol(handler: AtaHandler, request: PassThrough, length: number): void {
  const { protocol, lengthIn, fromDevice } = transferFields;
  const reads = 'read' in handler;
  const dataProtocol = reads ? Protocol.pioIn : Protocol.pioOut;
  if (request.protocol !== ('run' in handler ? Protocol.nonData : dataProtocol)) {
    throw invalidField(protocol);
  }
  if ('run' in handler) return;
  if (length === 0) throw invalidField(lengthIn);
  if (request.fromDevice !== reads) throw invalidField(fromDevice);
}

function withRegisters(
  { store }: AtaDisk,
  { extend, device }: PassThrough,
  sense: SenseInput,
  { count = 0, lba = 0 }: Outputs,
  error: number,
): SenseInput {
  if (hasQuirk(store, 'no-registers')) return sense;
  const status = error ? StatusByte.failed : StatusByte.good;
  const lbaBytes = littleEndian(lba, 6);
  if (hasQuirk(store, 'fixed-sense')) {
    const flags = (extend ? 0x80 : 0) | (count > 0xff ? 0x40 : 0) | (lba > 0xffffff ? 0x20 : 0);
    return {
      ...sense,
      information: numberAt(Uint8Array.of(error, status, device, count), 0, 4),
      commandSpecific: numberAt(Uint8Array.of(flags, ...lbaBytes), 0, 4),
    };
  }
  const lbaField = LBA_ORDER.map((at) => lbaBytes[at] ?? 0);
  const registers = [Number(extend), error, ...bigEndian(count, 2), ...lbaField, device, status];
  return { ...sense, descriptor: [0x09, registers.length, ...registers] };
}
