import { inquiry, inquiryVpd, reportLuns, testUnitReady } from '../../protocol/commands/primary.js';
import { type Handler, handle } from './handler.js';
import { ascii, bigEndian, counted, zeros } from './layout.js';
import { invalidField } from './senses.js';
import type { StateStore } from './state.js';

export interface InquiryIdentity {
  readonly vendor: string;
  readonly product: string;
  readonly revision: string;
  readonly serial: string;
  /** Of its port, in 16 hex digits. Only a shelf and the disks in it have one. */
  readonly sasAddress?: string;
}

/** What every kind of unit is given by its machine. */
export interface UnitSetup {
  readonly identity: InquiryIdentity;
  readonly store: StateStore;
  /** The LUNs that exist at this unit's ID. */
  luns(): readonly number[];
}

export interface Model {
  /** Byte 0 of INQUIRY data: the qualifier and the device type. */
  readonly peripheral: number;
  readonly removable: boolean;
  readonly version: number;
  /** Version descriptors: up to eight standards that it claims. */
  readonly standards?: readonly number[];
  /** It can be formatted with protection information. */
  readonly protects?: boolean;
  /** It has EXTENDED COPY. */
  readonly copies?: boolean;
  readonly enclosureServices?: boolean;
  /** A host may set the states of its target port groups. */
  readonly alua?: boolean | undefined;
}

/** The standard that a unit claims in INQUIRY. */
export const Version = { scsi1: 1, spc3: 5, spc4: 6 } as const;

/** The bodies of vital product data pages, by page code. */
export type VpdPages = Readonly<Record<number, () => readonly number[]>>;

/** From SPC-4 on, every unit must claim it. */
const COMMAND_QUEUING = 0x02;
const EXPLICIT_ALUA = 0x20;
const THIRD_PARTY_COPY = 0x08;

const ENCLOSURE_SERVICES = 0x40;

const always = { despiteAttention: true };

export function standardInquiry(model: Model, identity: InquiryIdentity): Handler {
  const responseFormat = model.version === Version.scsi1 ? 1 : 2;
  // New microcode changes the revision.
  const data = (): number[] => [
    ...[model.peripheral, model.removable ? 0x80 : 0, model.version, responseFormat],
    ...counted(1, [
      ...[
        (model.protects ? 1 : 0) |
          (model.copies ? THIRD_PARTY_COPY : 0) |
          (model.alua ? EXPLICIT_ALUA : 0),
        model.enclosureServices ? ENCLOSURE_SERVICES : 0,
        model.version >= Version.spc4 ? COMMAND_QUEUING : 0,
      ],
      ...ascii(identity.vendor, 8),
      ...ascii(identity.product, 16),
      ...ascii(identity.revision, 4),
      ...(model.standards ? versionDescriptors(model.standards) : []),
    ]),
  ];
  return handle(inquiry, data, always);
}

/** Bytes 36 to 95 of standard INQUIRY data. */
function versionDescriptors(standards: readonly number[]): number[] {
  const codes = standards.flatMap((code) => bigEndian(code, 2));
  return [...zeros(22), ...codes, ...zeros(38 - codes.length)];
}

export function vendorDesignator({ vendor, product, serial }: InquiryIdentity): number[] {
  return [
    0x02,
    0x01,
    0,
    ...counted(1, [...ascii(vendor, 8), ...ascii(product, 16), ...ascii(serial)]),
  ];
}

export function addressBytes(sasAddress = '0'.repeat(16)): number[] {
  return [...Buffer.from(sasAddress, 'hex')];
}

/** The NAA name of its SAS target port, if it has one. */
export function portDesignator({ sasAddress }: InquiryIdentity): number[] {
  return sasAddress ? [0x61, 0x93, 0, ...counted(1, addressBytes(sasAddress))] : [];
}

/** Pages 00, 80 and 83, and any that the kind of unit adds. */
function vitalProductData(model: Model, identity: InquiryIdentity, more: VpdPages = {}): Handler {
  const pages: VpdPages = {
    0: () => Object.keys(pages).map(Number),
    128: () => ascii(identity.serial),
    131: () => vendorDesignator(identity),
    ...more,
  };
  return handle(
    inquiryVpd,
    ({ page }) => {
      const body = pages[page]?.();
      if (!body) throw invalidField(inquiryVpd.declaration.fields.page);
      return [model.peripheral, page, ...counted(2, body)];
    },
    always,
  );
}

export function lunInventory(luns: UnitSetup['luns']): Handler {
  return handle(
    reportLuns,
    ({ selectReport }) => {
      if (selectReport > 2) throw invalidField(reportLuns.declaration.fields.selectReport);
      // Report 1 is of the well-known LUNs alone, and there are none.
      const list = selectReport === 1 ? [] : luns().flatMap((lun) => [0, lun, ...zeros(6)]);
      return [...bigEndian(list.length, 4), ...zeros(4), ...list];
    },
    always,
  );
}

/** TEST UNIT READY. `ready` throws the reason why the unit is not. */
export function readiness(ready: () => unknown): Handler {
  return handle(testUnitReady, () => {
    ready();
  });
}

/** How every unit since SCSI-2 says what it is, and which LUNs its target has. */
export function identityCommands(
  model: Model,
  identity: InquiryIdentity,
  luns: UnitSetup['luns'],
  morePages?: VpdPages,
): Handler[] {
  return [
    standardInquiry(model, identity),
    vitalProductData(model, identity, morePages),
    lunInventory(luns),
  ];
}
