// A controller takes the images that a disk takes. What a disk refuses, it reports in a status page.
import { readFields } from '../../../protocol/fields.js';
import { CONTROL_HEADER, controlFields, MicrocodeStatus } from '../../../protocol/ses/microcode.js';
import { writeMicrocode } from '../disk/microcode.js';
import type { Context } from '../handler.js';
import { bigEndian, zeros } from '../layout.js';
import { senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';

const MAX_IMAGE_BYTES = 4 * 2 ** 20;
const Mode = { unsaved: 0x06, saved: 0x07, deferred: 0x0e, activate: 0x0f };

/** The descriptor of the status page. An outcome is reported once. */
export function microcodeDescriptor(store: StateStore): number[] {
  const { microcodeStatus = MicrocodeStatus.idle, microcode } = store.current;
  if (microcodeStatus >= MicrocodeStatus.startingNow) setStatus(store, MicrocodeStatus.idle);
  const awaited = microcodeStatus === MicrocodeStatus.awaitingMore && microcode?.download?.received;
  return [
    ...[0, 0, microcodeStatus, 0, ...bigEndian(MAX_IMAGE_BYTES, 4)],
    ...[...zeros(4), ...bigEndian(awaited || 0, 4)],
  ];
}

export function receiveMicrocode(
  store: StateStore,
  generation: number,
  page: Uint8Array,
  context: Context,
): void {
  if (page.length < CONTROL_HEADER) throw new CheckCondition(senses.listLength);
  setStatus(store, take(store, generation, page, context));
}

function take(store: StateStore, generation: number, page: Uint8Array, context: Context): number {
  const fields = readFields(page, controlFields);
  const { mode, bufferId, offset, imageLength, pieceLength } = fields;
  const piece = page.subarray(CONTROL_HEADER, CONTROL_HEADER + pieceLength);
  const end = offset + pieceLength;
  const fits = piece.length === pieceLength && end <= imageLength && imageLength <= MAX_IMAGE_BYTES;
  if (page[1] !== 0 || fields.generation !== generation) return MicrocodeStatus.badField;
  if (!fits || !Object.values(Mode).includes(mode)) return MicrocodeStatus.badField;
  try {
    const request = { modeSpecific: 0, mode, bufferId, offset, parameterListLength: pieceLength };
    const reply = writeMicrocode(store, request, context);
    if (reply && 'receive' in reply) reply.receive(piece);
  } catch (error) {
    if (!(error instanceof CheckCondition)) throw error;
    if (mode === Mode.activate) return MicrocodeStatus.nothingDeferred;
    const inImage = error.sense.asc === senses.invalidParameter.asc;
    return inImage ? MicrocodeStatus.badImage : MicrocodeStatus.badField;
  }
  if (mode === Mode.activate) return MicrocodeStatus.startingNow;
  if (end < imageLength) return MicrocodeStatus.awaitingMore;
  const stated = store.current.microcode?.download?.header?.length ?? imageLength;
  if (stated !== imageLength) return MicrocodeStatus.badImage;
  return mode === Mode.deferred ? MicrocodeStatus.deferred : MicrocodeStatus.startingNow;
}

function setStatus(store: StateStore, status: number): void {
  store.update((state) => {
    state.microcodeStatus = status;
  });
}
