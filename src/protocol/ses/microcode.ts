// The Download Microcode pages. A shelf reports a bad image here, and its commands still end GOOD.
import { type FieldInputs, uint, writeFields } from '../fields.js';
import { layoutDecoder, records, upToLength } from '../replies/layout.js';

export const MICROCODE_PAGE = 0x0e;
export const CONTROL_HEADER = 24;

export const MicrocodeStatus = {
  idle: 0x00,
  awaitingMore: 0x01,
  storing: 0x02,
  storingDeferred: 0x03,
  startingNow: 0x10,
  deferred: 0x13,
  /** This and all above it are failures. */
  badField: 0x80,
  badImage: 0x81,
  nothingDeferred: 0x85,
} as const;

/** For the primary subenclosure, whose identifier in byte 1 is 0. */
export const controlFields = {
  page: uint(0, 1, { default: MICROCODE_PAGE }),
  pageLength: uint(2, 2),
  generation: uint(4, 4),
  /** As for WRITE BUFFER. */
  mode: uint(8),
  bufferId: uint(11),
  offset: uint(12, 4),
  imageLength: uint(16, 4),
  pieceLength: uint(20, 4),
};

export function microcodeControlPage(
  fields: FieldInputs<typeof controlFields>,
  piece: Uint8Array,
): Uint8Array {
  const page = new Uint8Array(CONTROL_HEADER + 4 * Math.ceil(piece.length / 4));
  const lengths = { pageLength: page.length - 4, pieceLength: piece.length };
  writeFields(page, controlFields, { ...fields, ...lengths }, 'the microcode page');
  page.set(piece, CONTROL_HEADER);
  return page;
}

export interface ShelfMicrocode {
  generation: number;
  status: number;
  /** The largest image, or 0 if the shelf does not say. */
  maxBytes: number;
}

const decodeHeader = layoutDecoder({ page: uint(0), generation: uint(4, 4) });
const decodeDescriptor = layoutDecoder({ id: uint(1), status: uint(2), maxBytes: uint(4, 4) });

/** Of the primary subenclosure. Undefined if the reply is another page, or lacks it. */
export function decodeMicrocodeStatus(reply: Uint8Array): ShelfMicrocode | undefined {
  const { page, generation = 0 } = decodeHeader(reply);
  const primary = records(upToLength(reply, uint(2, 2)), 8, 16)
    .map(decodeDescriptor)
    .find(({ id }) => id === 0);
  if (page !== MICROCODE_PAGE || !primary) return undefined;
  return { generation, status: primary.status ?? 0, maxBytes: primary.maxBytes ?? 0 };
}
