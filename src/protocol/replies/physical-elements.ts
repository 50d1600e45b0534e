import { bit, uint, uint64 } from '../fields.js';
import { layoutDecoder, records } from './layout.js';

/** A part of a disk that can be taken out of use, such as a head. */
export interface PhysicalElement {
  element: number;
  /** 1 is a storage element. */
  type: number;
  health: number;
  /** `health` in words. */
  condition: string;
  restorationAllowed: boolean;
  /** The blocks that its removal would cost, if the unit says. */
  blocks?: bigint;
}

export interface PhysicalElementStatus {
  /** How many the unit has to report, which may be more than it sent. */
  total?: number;
  /** The element that is being removed, or 0. */
  depopulating?: number;
  elements: PhysicalElement[];
}

const UNSTATED = 2n ** 64n - 1n;
/** Each holds for the health values up to its own. */
const conditions = [
  [0x00, 'not reported'],
  [0x63, 'within limits'],
  [0x64, 'at the limit'],
  [0xcf, 'outside limits'],
  [0xfa, 'reserved'],
  [0xfb, 'restored with errors'],
  [0xfc, 'being restored'],
  [0xfd, 'removed with errors'],
  [0xfe, 'being removed'],
] as const;

const decodeHeader = layoutDecoder({
  total: uint(0, 4),
  sent: uint(4, 4),
  depopulating: uint(8, 4),
});
const decodeDescriptor = layoutDecoder({
  element: uint(4, 4),
  restorationAllowed: bit(13, 0),
  type: uint(14),
  health: uint(15),
  blocks: uint64(16),
});

export function decodePhysicalElements(reply: Uint8Array): PhysicalElementStatus {
  const { sent = 0, ...header } = decodeHeader(reply);
  return { ...header, elements: records(reply, 32, 32).slice(0, sent).map(decodeElement) };
}

function decodeElement(record: Uint8Array): PhysicalElement {
  const {
    element = 0,
    type = 0,
    health = 0,
    restorationAllowed = false,
    blocks,
  } = decodeDescriptor(record);
  const condition = conditions.find(([last]) => health <= last)?.[1] ?? 'removed';
  return {
    element,
    type,
    health,
    condition,
    restorationAllowed,
    ...(blocks !== UNSTATED && { blocks }),
  };
}
