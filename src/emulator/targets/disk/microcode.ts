// Any bytes pass for microcode, and their checksum is the new revision. An image that starts with
// "EMFW", a revision of 4 characters and its whole length in 4 bytes is not used until it is complete.
import { numberAt } from '../../../protocol/bytes.js';
import { writeBuffer } from '../../../protocol/commands/buffers.js';
import { wholeData } from '../block.js';
import type { Context } from '../handler.js';
import type { InquiryIdentity } from '../primary.js';
import { invalidField, invalidParameter, senses } from '../senses.js';
import type { MicrocodeDownload, StateStore, UnitState } from '../state.js';
import { CheckCondition, type Reply } from '../unit.js';

const ACTIVATE_DEFERRED = 0x0f;
const HEADER_BYTES = 12;
const FNV = { basis: 0x811c9dc5, prime: 0x01000193 };

/** The modes of WRITE BUFFER that take microcode, and what each makes of it. */
const downloads: Readonly<
  Record<number, { inPieces: boolean; becomes: 'unsaved' | 'saved' | 'deferred' }>
> = {
  4: { inPieces: false, becomes: 'unsaved' },
  5: { inPieces: false, becomes: 'saved' },
  6: { inPieces: true, becomes: 'unsaved' },
  7: { inPieces: true, becomes: 'saved' },
  14: { inPieces: true, becomes: 'deferred' },
};

export const isMicrocodeMode = (mode: number): boolean =>
  mode in downloads || mode === ACTIVATE_DEFERRED;

/** The identity, with the revision of whichever microcode is running when it is read. */
export function withRunningRevision(identity: InquiryIdentity, store: StateStore): InquiryIdentity {
  return {
    ...identity,
    get revision() {
      const { microcode } = store.current;
      return microcode?.unsaved ?? microcode?.saved ?? identity.revision;
    },
  };
}

export function writeMicrocode(
  store: StateStore,
  { mode, bufferId, offset, parameterListLength }: ReturnType<typeof writeBuffer.parse>,
  { initiator, attentions }: Context,
): Reply {
  const announce = (state: UnitState): void => attentions.raise(state, 'microcode', initiator);
  const kind = downloads[mode];
  if (!kind) {
    return store.update((state) => {
      const saved = state.microcode?.deferred;
      if (saved === undefined) throw new CheckCondition(senses.outOfSequence);
      state.microcode = { saved };
      announce(state);
    });
  }
  const layout = writeBuffer.declaration.fields;
  if (bufferId !== 0) throw invalidField(layout.bufferId);
  const before = offset === 0 ? undefined : store.current.microcode?.download;
  const follows = kind.inPieces && before?.mode === mode && before.received === offset;
  if (offset !== 0 && !follows) throw invalidField(layout.offset);
  if (parameterListLength === 0) return undefined;
  return wholeData(parameterListLength, (piece) => {
    const download = extend(before ?? begin(mode, piece), piece);
    const { received, checksum, header } = download;
    const missing = (header?.length ?? received) - received;
    if (missing < 0 || (missing > 0 && !kind.inPieces)) throw invalidParameter(8);
    const revision = header?.revision ?? (checksum >>> 16).toString(16).padStart(4, '0');
    store.update((state) => {
      const { saved, unsaved } = state.microcode ?? {};
      state.microcode = { saved, unsaved, download };
      if (missing > 0) return;
      if (kind.becomes === 'saved') state.microcode.unsaved = undefined;
      state.microcode[kind.becomes] = revision;
      if (kind.becomes !== 'deferred') announce(state);
    });
  });
}

function begin(mode: number, piece: Uint8Array): MicrocodeDownload {
  const empty = { mode, received: 0, checksum: FNV.basis };
  const text = Buffer.from(piece.subarray(0, 8)).toString('latin1');
  if (!text.startsWith('EMFW')) return empty;
  if (piece.length < HEADER_BYTES || !/^[ -~]+$/.test(text)) throw invalidParameter(4);
  return { ...empty, header: { revision: text.slice(4), length: numberAt(piece, 8, 4) } };
}

function extend(download: MicrocodeDownload, piece: Uint8Array): MicrocodeDownload {
  const sum = piece.reduce((hash, byte) => Math.imul(hash ^ byte, FNV.prime), download.checksum);
  return { ...download, received: download.received + piece.length, checksum: sum >>> 0 };
}
