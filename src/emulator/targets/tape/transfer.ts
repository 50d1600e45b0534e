// Reading, writing and erasing. In their sense, INFORMATION is how much of the request was not done.
import { eraseTape, readTape, writeFilemarks, writeTape } from '../../../protocol/commands/tape.js';
import { errorCode } from '../../../protocol/errors.js';
import type { SenseInput } from '../../../protocol/sense-encoder.js';
import { TAP_WORD_BYTES, tapFilemarks, tapFrame, tapRecordBytes } from '../../../protocol/tap.js';
import { MAX_TRANSFER_BYTES } from '../block.js';
import { Faults } from '../faults/index.js';
import { type Handler, handle } from '../handler.js';
import { invalidField, senses } from '../senses.js';
import { CheckCondition, PartialRead, type Reply } from '../unit.js';
import {
  countBytes,
  type Deck,
  type Loaded,
  mediumFailure,
  raiseAlerts,
  stoppedBy,
} from './deck.js';
import { Alert, tapeSenses } from './senses.js';

const layout = readTape.declaration.fields;

/** `blocks` blocks of `size` bytes. */
interface TapeTransfer {
  readonly fixed: boolean;
  readonly blocks: number;
  readonly size: number;
  /** What is left after `done` blocks: in blocks if they are fixed, else in bytes. */
  residue(done: number): number;
}

export function transferCommands(deck: Deck): Handler[] {
  return [
    handle(readTape, (fields) => {
      if (fields.fixed && fields.suppressIncorrectLength) {
        throw invalidField(layout.suppressIncorrectLength);
      }
      const transfer = transferOf(deck, fields);
      return deck.use((loaded) => read(loaded, transfer, fields.suppressIncorrectLength));
    }),
    handle(writeTape, (fields): Reply => {
      const transfer = transferOf(deck, fields);
      const wants = transfer.blocks * transfer.size;
      if (wants > MAX_TRANSFER_BYTES) throw invalidField(layout.length);
      deck.use(requireWritable);
      if (wants === 0) return undefined;
      return {
        wants,
        receive(data) {
          if (data.length < wants) throw new CheckCondition(senses.shortData);
          deck.use((loaded) => write(loaded, transfer, data));
        },
      };
    }),
    handle(writeFilemarks, ({ count, immediate }) =>
      deck.use((loaded) => mark(loaded, count, immediate)),
    ),
    handle(eraseTape, () =>
      deck.use((loaded) => {
        requireWritable(loaded);
        record(loaded, 0, () => {
          loaded.head.write(new Uint8Array(), 0, 0);
          loaded.head.tape.flush();
        });
      }),
    ),
  ];
}

function transferOf(
  deck: Deck,
  { fixed, length }: { fixed: boolean; length: number },
): TapeTransfer {
  if (!fixed) {
    const residue = (done: number): number => (done > 0 ? 0 : length);
    return { fixed, blocks: Math.min(length, 1), size: length, residue };
  }
  const size = deck.blockSize;
  if (size === 0) throw invalidField(layout.fixed);
  if (length * size > MAX_TRANSFER_BYTES) throw invalidField(layout.length);
  return { fixed, blocks: length, size, residue: (done) => length - done };
}

/** The faults of the state that is being edited, since one update cannot run inside another. */
function strikes({ state }: Loaded, kind: 'read-error' | 'write-error', lba: number): boolean {
  const faults = new Faults({ current: state, refresh() {}, update: (change) => change(state) });
  const extent = { lba, blocks: 1, writes: kind === 'write-error' };
  return faults.strike(kind, { extent }) !== undefined;
}

function read(loaded: Loaded, transfer: TapeTransfer, suppress: boolean): Uint8Array {
  const { head, state } = loaded;
  const { fixed, blocks, size, residue } = transfer;
  const data = Buffer.allocUnsafe(blocks * size);
  let filled = 0;
  const stop = (sense: SenseInput, information: number): PartialRead =>
    new PartialRead({ ...sense, information }, data.subarray(0, filled));
  for (let done = 0; done < blocks; done++) {
    const object = head.step();
    if (object.kind !== 'record') throw stop(stoppedBy(loaded, object.kind), residue(done));
    if (object.bad || strikes(loaded, 'read-error', head.place.block - 1)) {
      throw stop(mediumFailure(loaded, 'read'), residue(done));
    }
    const piece = data.subarray(filled, filled + Math.min(size, object.length));
    filled += head.tape.read(piece, object.start);
    countBytes(loaded, 'read', piece.length);
    // As SSC has it, SILI hides even a block that is too long, unless a block size is set.
    const hidden = suppress && (object.length < size || !state.tapeBlockSize);
    if (object.length !== size && !hidden) {
      throw stop(tapeSenses.wrongLength, fixed ? residue(done) : size - object.length);
    }
  }
  return data.subarray(0, filled);
}

function write(loaded: Loaded, { blocks, size, residue }: TapeTransfer, data: Uint8Array): void {
  const { head, mount } = loaded;
  requireWritable(loaded);
  const fit = Math.min(blocks, roomFor(loaded, tapRecordBytes(size)));
  let sound = 0;
  while (sound < fit && !strikes(loaded, 'write-error', head.place.block + sound)) sound++;
  const [before, after] = tapFrame(size);
  const pieces = Array.from({ length: sound }, (_, at) => [
    before,
    data.subarray(at * size, (at + 1) * size),
    after,
  ]);
  if (fit > 0) record(loaded, residue(0), () => head.write(Buffer.concat(pieces.flat()), sound, 0));
  countBytes(loaded, 'written', sound * size);
  if (sound === fit) reportEnd(loaded, residue(fit));
  else {
    mediumFailure(loaded, 'write');
    mount.lost = residue(sound);
  }
}

function mark(loaded: Loaded, count: number, immediate: boolean): void {
  const { head } = loaded;
  if (count > 0) requireWritable(loaded);
  const fit = Math.min(count, roomFor(loaded, TAP_WORD_BYTES));
  record(loaded, count, () => {
    if (fit > 0) head.write(tapFilemarks(fit), fit, fit);
    if (!immediate && !head.tape.writeProtected) head.tape.flush();
  });
  if (count > 0) reportEnd(loaded, count - fit);
}

function requireWritable(loaded: Loaded): void {
  if (!loaded.head.tape.writeProtected) return;
  raiseAlerts(loaded, Alert.writeProtect);
  throw new CheckCondition(senses.writeProtected);
}

function roomFor({ head }: Loaded, bytesEach: number): number {
  return Math.max(0, Math.floor((head.tape.capacity - head.place.offset) / bytesEach));
}

/** A failure of the disk that holds the image is a write error of the tape. */
function record(loaded: Loaded, information: number, change: () => void): void {
  try {
    change();
  } catch (error) {
    if (!errorCode(error)) throw error;
    throw new CheckCondition({ ...mediumFailure(loaded, 'write'), information });
  }
}

function reportEnd({ head }: Loaded, information: number): void {
  if (information > 0) throw new CheckCondition({ ...tapeSenses.full, information });
  if (head.inEarlyWarning) throw new CheckCondition({ ...tapeSenses.earlyWarning, information });
}
