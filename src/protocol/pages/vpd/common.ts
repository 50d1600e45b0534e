// The pages of SPC and SAT, which any kind of unit may have.

import { bit, bits, uint } from '../../fields.js';
import { hexBytes } from '../../hex.js';
import { decodeText, records, text } from '../../replies/layout.js';
import { abbreviated, measured, type Term } from '../../terms.js';
import type { PageFields } from '../page.js';
import { associations, designators, designatorTerms, identification } from './designators.js';
import { descriptors, fields, HEADER, list, undecoded, type VpdPage } from './layout.js';

const extendedInquiry = fields({
  activateMicrocode: bits(4, 7, 2),
  spt: bits(4, 5, 3),
  grdChk: bit(4, 2),
  appChk: bit(4, 1),
  refChk: bit(4, 0),
  uaskSup: bit(5, 5),
  groupSup: bit(5, 4),
  priorSup: bit(5, 3),
  headsup: bit(5, 2),
  ordsup: bit(5, 1),
  simpsup: bit(5, 0),
  wuSup: bit(6, 3),
  crdSup: bit(6, 2),
  nvSup: bit(6, 1),
  vSup: bit(6, 0),
  noPiChk: bit(7, 5),
  piiSup: bit(7, 4),
  luiclr: bit(7, 0),
  luCollType: bits(8, 7, 3),
  rSup: bit(8, 4),
  rtdSup: bit(8, 3),
  hssrelef: bit(8, 1),
  cbcs: bit(8, 0),
  multiNexusMicrocodeDownload: bits(9, 3, 4),
  extendedSelfTestMinutes: uint(10, 2),
  poaSup: bit(12, 7),
  hraSup: bit(12, 6),
  vsaSup: bit(12, 5),
  dmsValid: bit(12, 4),
  maximumSenseLength: uint(13),
  ibs: bit(14, 7),
  ias: bit(14, 6),
  sac: bit(14, 2),
  nrd1: bit(14, 1),
  nrd0: bit(14, 0),
  maximumInquiryChangeLogs: uint(15, 2),
  maximumModePageChangeLogs: uint(17, 2),
  dmMd4: bit(19, 7),
  dmMd5: bit(19, 6),
  dmMd6: bit(19, 5),
  dmMd7: bit(19, 4),
  dmMdD: bit(19, 3),
  dmMdE: bit(19, 2),
  dmMdF: bit(19, 1),
});

const powerCondition = fields({
  standbyY: bit(4, 1),
  standbyZ: bit(4, 0),
  idleC: bit(5, 2),
  idleB: bit(5, 1),
  idleA: bit(5, 0),
  stoppedRecoveryMs: uint(6, 2),
  standbyZRecoveryMs: uint(8, 2),
  standbyYRecoveryMs: uint(10, 2),
  idleARecoveryMs: uint(12, 2),
  idleBRecoveryMs: uint(14, 2),
  idleCRecoveryMs: uint(16, 2),
});

const recovery = (state: string): Term => ({
  label: `${state} recovery time`,
  unit: 'ms',
  codes: { 0: 'not reported', 65535: 'over 65534 ms' },
});

const translator = fields(
  {
    satVendor: text(8, 8),
    satProduct: text(16, 16),
    satRevision: text(32, 4),
    signatureTransport: uint(36),
    commandCode: uint(56),
  },
  {
    signatureTransport: { 0: 'PATA', 52: 'SATA' },
    commandCode: { 0: 'none', 161: 'IDENTIFY PACKET DEVICE', 236: 'IDENTIFY DEVICE' },
  },
);
const identifyStrings = fields({
  model: text(54, 40),
  serialNumber: text(20, 20),
  firmwareRevision: text(46, 8),
});

function ataInformation(page: Uint8Array): PageFields {
  // ATA's words are little-endian, but the first letter of each is in its high byte.
  const words = records(page.subarray(0, 572), 60, 2).flatMap((word) => [...word].reverse());
  return {
    ...translator(page),
    ...(page.length >= 56 && { signature: hexBytes(page.subarray(36, 56), '') }),
    ...identifyStrings(Uint8Array.from(words)),
  };
}

const networkService = fields(
  { association: bits(0, 6, 2), service: bits(0, 4, 5) },
  {
    association: associations,
    service: [
      'unspecified',
      'storage configuration',
      'diagnostics',
      'status',
      'logging',
      'code download',
      'copy service',
      'administrative configuration',
    ],
  },
);
const modePolicy = fields(
  { page: bits(0, 5, 6), subpage: uint(1), sharedByUnits: bit(2, 7), policy: bits(2, 1, 2) },
  { policy: ['shared', 'per target port', 'per initiator port', 'per I_T nexus'] },
);
const consumption = fields(
  { id: uint(0), units: bits(1, 2, 3), value: uint(2, 2) },
  { units: ['GW', 'MW', 'kW', 'W', 'mW', 'uW'] },
);
const relativePort = fields({ relativePort: uint(2, 2) });

/** Each port has two counted parts: its name as an initiator, then its names as a target. */
function ports(page: Uint8Array): PageFields {
  const found: PageFields[] = [];
  for (let rest = page.subarray(HEADER); ; ) {
    const [initiator] = descriptors(
      rest.subarray(0, 8 + 256 * (rest[6] ?? 0) + (rest[7] ?? 0)),
      uint(6, 2),
    );
    if (!initiator) return { ports: found, ...undecoded(rest) };
    const names = rest.subarray(initiator.length);
    const [target] = descriptors(
      names.subarray(0, 4 + 256 * (names[2] ?? 0) + (names[3] ?? 0)),
      uint(2, 2),
    );
    if (!target) return { ports: found, ...undecoded(rest) };
    rest = names.subarray(target.length);
    found.push({
      ...relativePort(initiator),
      ...(initiator.length > 8 && { initiatorTransportId: hexBytes(initiator.subarray(8), '') }),
      ...designators(target.subarray(HEADER)),
    });
  }
}

export const serialNumber = (page: Uint8Array): PageFields => ({
  serialNumber: decodeText(page.subarray(HEADER)),
});

export const commonPages: readonly VpdPage[] = [
  {
    page: 0x80,
    name: 'serial',
    aliases: ['sn'],
    title: 'Unit serial number',
    decode: serialNumber,
  },
  {
    page: 0x83,
    name: 'identification',
    aliases: ['di', 'di_asis'],
    title: 'Device identification',
    terms: designatorTerms,
    decode: identification,
  },
  {
    page: 0x84,
    name: 'software-interfaces',
    aliases: ['sii'],
    title: 'Software interface identification',
    decode: (page) => list('identifiers', page.subarray(HEADER), 6, (id) => hexBytes(id, '')),
  },
  {
    page: 0x85,
    name: 'network-addresses',
    aliases: ['mna'],
    title: 'Management network addresses',
    decode: (page) =>
      list('services', page.subarray(HEADER), uint(2, 2), (each) => ({
        ...networkService(each),
        address: decodeText(each.subarray(HEADER)),
      })),
  },
  {
    page: 0x86,
    name: 'extended-inquiry',
    aliases: ['ei'],
    title: 'Extended INQUIRY data',
    terms: {
      ...abbreviated({
        spt: 'The types of protection that are supported',
        grdChk: 'Checks the guard of protection information',
        appChk: 'Checks its application tag',
        refChk: 'Checks its reference tag',
        uaskSup: 'Unit attentions have sense-key specific data',
        groupSup: 'Commands can be grouped',
        priorSup: 'Commands can have priorities',
        headsup: 'Takes HEAD OF QUEUE tasks',
        ordsup: 'Takes ORDERED tasks',
        simpsup: 'Takes SIMPLE tasks',
        wuSup: 'WRITE LONG can mark a block uncorrectable',
        crdSup: 'WRITE LONG can disable correction',
        nvSup: 'Has a non-volatile cache',
        vSup: 'Has a volatile cache',
        noPiChk: 'Protection information goes unchecked',
        luiclr: 'A unit attention clears for all units at once',
        luCollType: 'The type of logical unit collection',
        rSup: 'Referrals are supported',
        rtdSup: 'Can revert to its defaults',
        hssrelef: 'A reset releases the history snapshot',
        poaSup: 'Power-on activates new microcode',
        hraSup: 'A hard reset activates new microcode',
        vsaSup: "A vendor's event activates new microcode",
        dmsValid: 'The DM_MD bits are valid',
        ibs: 'Implicit bind is supported',
        ias: 'Implicit affiliation is supported',
        sac: 'SET AFFILIATION is supported',
        nrd1: 'No redirect one is supported',
        nrd0: 'No redirect zero is supported',
      }),
      piiSup: { label: 'P_I_I_SUP', meaning: 'Protection intervals are supported' },
      cbcs: { label: 'CBCS', meaning: 'Has capability-based command security' },
      ...Object.fromEntries(
        [...'4567DEF'].map((mode) => [
          `dmMd${mode}`,
          {
            label: `DM_MD_${mode}`,
            meaning: `Takes microcode by WRITE BUFFER mode 0x0${mode.toLowerCase()}`,
          },
        ]),
      ),
      extendedSelfTestMinutes: {
        label: 'extended self-test time',
        unit: 'min',
        codes: { 0: 'not reported' },
      },
      ...measured('bytes', ['maximumSenseLength'], { codes: { 0: 'not reported' } }),
    },
    decode: extendedInquiry,
  },
  {
    page: 0x87,
    name: 'mode-policy',
    aliases: ['mpp'],
    title: 'Mode page policy',
    terms: { page: { hex: true }, subpage: { hex: true } },
    decode: (page) => list('policies', page.subarray(HEADER), 4, modePolicy),
  },
  {
    page: 0x88,
    name: 'ports',
    aliases: ['sp'],
    title: 'SCSI ports',
    terms: designatorTerms,
    decode: ports,
  },
  { page: 0x89, name: 'ata', aliases: ['ai'], title: 'ATA information', decode: ataInformation },
  {
    page: 0x8a,
    name: 'power-condition',
    aliases: ['pc', 'po'],
    title: 'Power condition',
    terms: {
      standbyY: { label: 'STANDBY_Y' },
      standbyZ: { label: 'STANDBY_Z' },
      idleA: { label: 'IDLE_A' },
      idleB: { label: 'IDLE_B' },
      idleC: { label: 'IDLE_C' },
      stoppedRecoveryMs: recovery('stopped'),
      standbyYRecoveryMs: recovery('STANDBY_Y'),
      standbyZRecoveryMs: recovery('STANDBY_Z'),
      idleARecoveryMs: recovery('IDLE_A'),
      idleBRecoveryMs: recovery('IDLE_B'),
      idleCRecoveryMs: recovery('IDLE_C'),
    },
    decode: powerCondition,
  },
  {
    page: 0x8d,
    name: 'power-consumption',
    aliases: ['psm'],
    title: 'Power consumption',
    decode: (page) => list('levels', page.subarray(HEADER), 4, consumption),
  },
];
