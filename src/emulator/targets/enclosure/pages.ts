// The diagnostic pages that a shelf sends.
import { ascii, bigEndian, counted, zeros } from '../layout.js';
import { addressBytes, type InquiryIdentity } from '../primary.js';
import { type ElementGroup, ElementStatus } from './elements.js';
import type { Occupant } from './shelf.js';

export const STATUS_PAGE = 0x02;
const CRITICAL_CONDITION = 0x02;
/** EIP, and the protocol identifier of SAS. */
const SAS_WITH_INDEX = 0x16;
const END_DEVICE = 0x10;
const SSP_TARGET = 0x08;
const SATA_DEVICE = 0x01;

/** The shelf at one moment, as one of its controllers sees it. */
export interface ShelfView {
  /** Its `sasAddress` is the shelf's logical identifier. */
  readonly identity: InquiryIdentity;
  /** From 1. */
  readonly controller: number;
  readonly controllers: number;
  readonly generation: number;
  readonly occupants: readonly (Occupant | undefined)[];
  readonly groups: readonly ElementGroup[];
  microcode(): number[];
}

/** What follows a page's length. */
const bodies: Readonly<Record<number, (view: ShelfView) => number[]>> = {
  0: () => Object.keys(bodies).map(Number),
  1: withGeneration(configuration),
  2: withGeneration(({ groups }) =>
    groups.flatMap(({ elements }) => [...zeros(4), ...elements.flatMap(({ status }) => status)]),
  ),
  7: withGeneration(({ groups }) =>
    groups
      .flatMap(({ title, elements }) => [title, ...elements.map(({ name }) => name)])
      .flatMap((name) => [0, 0, ...counted(2, ascii(name))]),
  ),
  10: withGeneration(additionalStatus),
  14: withGeneration((view) => view.microcode()),
};

export function diagnosticPage(code: number, view: ShelfView): number[] | undefined {
  const body = bodies[code]?.(view);
  const critical = view.groups.some(({ elements }) =>
    elements.some(({ status: [common = 0] }) => (common & 0x0f) === ElementStatus.critical),
  );
  const flags = code === STATUS_PAGE && critical ? CRITICAL_CONDITION : 0;
  return body && [code, flags, ...counted(2, body)];
}

function withGeneration(rest: (view: ShelfView) => number[]): (view: ShelfView) => number[] {
  return (view) => [...bigEndian(view.generation, 4), ...rest(view)];
}

function configuration({ identity, controller, controllers, groups }: ShelfView): number[] {
  return [
    ...[(controller << 4) | controllers, 0, groups.length],
    ...counted(1, [
      ...addressBytes(identity.sasAddress),
      ...ascii(identity.vendor, 8),
      ...ascii(identity.product, 16),
      ...ascii(identity.revision, 4),
    ]),
    ...groups.flatMap(({ type, elements, title }) => [type, elements.length, 0, title.length]),
    ...groups.flatMap(({ title }) => ascii(title)),
  ];
}

/** One phy for each slot. An expander reports a SATA disk with no device type. */
function additionalStatus({ identity, occupants }: ShelfView): number[] {
  const phy = ({ sata, sasAddress }: Occupant): number[] => [
    ...(sata ? [0, 0, 0, SATA_DEVICE] : [END_DEVICE, 0, 0, SSP_TARGET]),
    ...[...addressBytes(identity.sasAddress), ...addressBytes(sasAddress), ...zeros(8)],
  ];
  return occupants.flatMap((occupant, slot) => [
    SAS_WITH_INDEX,
    ...counted(1, [0, slot, 1, 0, 0, slot, ...(occupant ? phy(occupant) : zeros(28))]),
  ]);
}
