import { readBuffer10, readBuffer16, writeBuffer } from '../../../protocol/commands/buffers.js';
import { BufferMode } from '../../../protocol/replies/buffers.js';
import { wholeData } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, zeros } from '../layout.js';
import { invalidField, senses } from '../senses.js';
import type { StateStore, UnitState } from '../state.js';
import { CheckCondition } from '../unit.js';
import { isMicrocodeMode, writeMicrocode } from './microcode.js';

const DATA_BYTES = 64 * 1024;
const ECHO_BYTES = 4096;
const REPORTS_OVERWRITE = 0x01;

/** One data buffer, with ID 0, and an echo buffer that all initiators share. A reset clears both. */
export function bufferCommands(store: StateStore): Handler[] {
  return [read(store, readBuffer10), read(store, readBuffer16), write(store)];
}

function read(store: StateStore, command: typeof readBuffer10 | typeof readBuffer16): Handler {
  const layout = command.declaration.fields;
  return handle(command as typeof readBuffer10, ({ mode, bufferId, offset }, { initiator }) => {
    switch (mode) {
      case BufferMode.descriptor:
        return bufferId === 0 ? [0, ...bigEndian(DATA_BYTES, 3)] : zeros(4);
      case BufferMode.data:
        if (bufferId !== 0) throw invalidField(layout.bufferId);
        if (offset > DATA_BYTES) throw invalidField(layout.offset);
        return dataBuffer(store.current).subarray(Number(offset));
      case BufferMode.echoDescriptor:
        return [REPORTS_OVERWRITE, 0, ...bigEndian(ECHO_BYTES, 2)];
      case BufferMode.echo: {
        const { echo } = store.current;
        if (!echo) throw new CheckCondition(senses.outOfSequence);
        if (echo.initiator !== initiator) throw new CheckCondition(senses.echoOverwritten);
        return Buffer.from(echo.data, 'base64');
      }
      default:
        throw invalidField(layout.mode);
    }
  });
}

function write(store: StateStore): Handler {
  const layout = writeBuffer.declaration.fields;
  return handle(writeBuffer, (fields, context) => {
    const { mode, bufferId, offset, parameterListLength } = fields;
    if (isMicrocodeMode(mode)) return writeMicrocode(store, fields, context);
    const { initiator } = context;
    const isEcho = mode === BufferMode.echo;
    if (!isEcho && mode !== BufferMode.data) throw invalidField(layout.mode);
    if (!isEcho && bufferId !== 0) throw invalidField(layout.bufferId);
    if (!isEcho && offset > DATA_BYTES) throw invalidField(layout.offset);
    const room = isEcho ? ECHO_BYTES : DATA_BYTES - offset;
    if (parameterListLength > room) throw invalidField(layout.parameterListLength);
    if (parameterListLength === 0) return undefined;
    return wholeData(parameterListLength, (data) =>
      store.update((state) => {
        if (isEcho) {
          state.echo = { initiator, data: Buffer.from(data).toString('base64') };
        } else {
          const buffer = dataBuffer(state);
          buffer.set(data, offset);
          state.buffer = buffer.toString('base64');
        }
      }),
    );
  });
}

function dataBuffer(state: Readonly<UnitState>): Buffer {
  const buffer = Buffer.alloc(DATA_BYTES);
  buffer.write(state.buffer ?? '', 'base64');
  return buffer;
}
