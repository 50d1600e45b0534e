// The formats that we read. A format is one entry of the table at the end.
import { AtaErrorBit } from '../../protocol/ata/registers.js';
import { DeviceType } from '../../protocol/device-type.js';
import { hexNumber } from '../../protocol/hex.js';
import {
  ataFinding,
  fault,
  harmless,
  hostBytes,
  hostFinding,
  linuxHostBytes,
  TIMED_OUT,
} from './causes.js';
import { type Clue, type Finding, Step } from './event.js';
import { codesOf, keyNames } from './sense-words.js';

export interface Unit {
  address?: string;
  device?: string;
  deviceType?: number;
  /** Tells apart commands that were in flight together. */
  tag?: string;
}

/** The groups of a match, with '' for one that took no part. */
type Groups = [whole: string, string, string, string, string, string];
type Rule = readonly [pattern: RegExp, read: (groups: Groups, text: string) => Clue | undefined];

export interface Format {
  name: string;
  /** Is in every line that matters. It runs over the whole log, so it has no open-ended repeats. */
  hint: RegExp;
  /** The unit that a line names. A line that names none is about the last one named. */
  unit?(text: string): Unit | undefined;
  /** Its lines are only ever about the device on the program's command line. */
  isProgram?: boolean;
  /** Every rule that matches a line applies, in this order. */
  rules: readonly Rule[];
}

const hex = (digits: string): number => Number.parseInt(digits, 16);
const hexList = (text: string): number[] => text.trim().split(/[ :/]/).map(hex);
const alone = (finding: Finding): Clue => ({ alone: true, finding });
const codes = (key: number, asc: string, ascq: string): Clue => ({
  step: Step.additional,
  sense: { key, asc: hex(asc), ascq: hex(ascq) },
});

/** The bytes that end a line. */
export function trailingBytes(text: string): number[] {
  const words = text.split(' ');
  let start = words.length;
  while (/^[\da-f]{2}$/i.test(words[start - 1] ?? '')) start--;
  // The kernel's name for one command is "Read cd".
  if (/^cd$/i.test(words[start] ?? '') && /^[a-z]+$/i.test(words[start - 1] ?? '')) start++;
  return words.slice(start).map(hex);
}

const TRIPLE =
  /^(?:Sense:? )?(?:0x)?(0?[\da-f])h?[-/,: ] ?(?:0x)?([\da-f]{1,2})h?[-/,: ] ?(?:0x)?([\da-f]{1,2})h?$/i;

/** `05/24/00`. Only a whole input is read so, because in a log it may be a date. */
export function bareTriple(text: string): Clue | undefined {
  const [, key, asc = '', ascq = ''] = TRIPLE.exec(text) ?? [];
  return key ? codes(hex(key), asc, ascq) : undefined;
}

const typeOfDriver = new Map<string | undefined, number>([
  ['sd', DeviceType.disk],
  ['da', DeviceType.disk],
  ['sr', DeviceType.cdrom],
  ['cd', DeviceType.cdrom],
  ['st', DeviceType.tape],
  ['sa', DeviceType.tape],
  ['ch', DeviceType.changer],
  ['ses', DeviceType.enclosure],
]);

const ataCommands = new Map([
  [0x20, 'READ SECTORS'],
  [0x24, 'READ SECTORS EXT'],
  [0x25, 'READ DMA EXT'],
  [0x29, 'READ MULTIPLE EXT'],
  [0x30, 'WRITE SECTORS'],
  [0x34, 'WRITE SECTORS EXT'],
  [0x35, 'WRITE DMA EXT'],
  [0x39, 'WRITE MULTIPLE EXT'],
  [0x3d, 'WRITE DMA FUA EXT'],
  [0x60, 'READ FPDMA QUEUED'],
  [0x61, 'WRITE FPDMA QUEUED'],
  [0x64, 'SEND FPDMA QUEUED'],
  [0xb0, 'SMART'],
  [0xc4, 'READ MULTIPLE'],
  [0xc5, 'WRITE MULTIPLE'],
  [0xc8, 'READ DMA'],
  [0xca, 'WRITE DMA'],
  [0xce, 'WRITE MULTIPLE FUA EXT'],
  [0xe7, 'FLUSH CACHE'],
  [0xea, 'FLUSH CACHE EXT'],
  [0xec, 'IDENTIFY DEVICE'],
  [0xef, 'SET FEATURES'],
]);

/** `low` and `high` are three bytes each, least first. In 28 bits, `device` has the top four. */
function ataAddress(low: number[], high: number[], device: number): number {
  const bytes = [...low, ...(device & 0x0f ? [device & 0x0f] : high)];
  return bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
}

/** libata prints: command, features, count, LBA; the upper halves of the last three; device. */
const taskfileAddress = (bytes: number[]): number =>
  ataAddress(bytes.slice(3, 6), bytes.slice(8, 11), bytes[11] ?? 0);

function ataCommand(opcode: number, start: number): Clue {
  const command = ataCommands.get(opcode) ?? `ATA command ${hexNumber(opcode)}`;
  return { step: Step.sent, command, ...(/^(?:READ|WRITE)/.test(command) && { start }) };
}

/** The registers are stale after a timeout or a bus error, so libata's own mask comes first. */
function libataResult([, registers, mask, words]: Groups): Clue {
  const [HSM, TIMEOUT, MEDIA, BUSES] = [0x02, 0x04, 0x08, 0x30];
  const bytes = hexList(registers);
  const [status = 0, error = 0] = bytes;
  const result = (finding: Finding): Clue => ({ step: Step.result, finding });
  if (hex(mask) & BUSES) return result(fault('link', words || 'ATA bus error'));
  if (hex(mask) & TIMEOUT) return result(TIMED_OUT);
  if (hex(mask) & MEDIA)
    return { ...result(fault('medium', 'Unreadable block (UNC)')), lba: taskfileAddress(bytes) };
  if (hex(mask) & HSM) return result(fault('link', 'The ATA protocol was broken (HSM violation)'));
  return result(ataFinding(status, error) ?? fault('notice', words || 'ATA error'));
}

function namedAtaError(names: string): Finding | undefined {
  const [, bit] = Object.entries(AtaErrorBit).find(([name]) => names.includes(name)) ?? [];
  return bit ? ataFinding(0x01, bit) : undefined;
}

function camFinding(words: string): Finding | undefined {
  if (/status error|without error|in progress/i.test(words)) return undefined;
  if (/command timeout/i.test(words)) return TIMED_OUT;
  if (/re-?queue|busy/i.test(words)) return harmless('notice', words);
  return fault(
    /parity|timeout|reset|bus free|not present|with an error/i.test(words) ? 'link' : 'notice',
    words,
  );
}

function statusFinding(status: number): Finding | undefined {
  if (status === 0) return undefined;
  if (status === 0x08 || status === 0x28) return harmless('notice', 'The unit was busy');
  if (status === 0x18) return fault('request', 'Reservation conflict');
  return fault('notice', `Status ${hexNumber(status)}, with no sense`);
}

function blockFinding(words: string): Finding {
  if (words === 'critical medium') return fault('medium', 'Medium error');
  if (words === 'reservation conflict') return fault('request', 'Reservation conflict');
  if (words === 'recoverable transport') return fault('link', 'Transport error');
  return words === 'timeout' ? TIMED_OUT : fault('notice', `Failed request: ${words} error`);
}

const freeBsd: Format = {
  name: 'FreeBSD CAM',
  hint: /:\d{1,4}\):/,
  unit(text) {
    const [, driver, number, address] = /\(([a-z]{2,8})(\d+):(\w+:\d+:\d+:\w+)\):/.exec(text) ?? [];
    return address
      ? { device: `${driver}${number}`, address, deviceType: typeOfDriver.get(driver) }
      : undefined;
  },
  rules: [
    [
      /\): [^:]+\. CDB: ((?:[\da-f]{1,2}\b ?){6,32})/,
      ([, bytes]) => ({ step: Step.sent, cdb: hexList(bytes) }),
    ],
    [
      /\. ACB: ((?:[\da-f]{2} ?){12})/,
      ([, text]) => {
        const bytes = hexList(text);
        return ataCommand(
          bytes[0] ?? 0,
          ataAddress(bytes.slice(2, 5), bytes.slice(6, 9), bytes[5] ?? 0),
        );
      },
    ],
    [/\bCAM status: (.+)/, ([, words]) => ({ step: Step.result, finding: camFinding(words) })],
    [
      /\bATA status: ([\da-f]{2}) [^,]{0,60}, error: ([\da-f]{2})/,
      ([, status, error]) => ({ step: Step.status, finding: ataFinding(hex(status), hex(error)) }),
    ],
    [
      /\): RES: ((?:[\da-f]{2} ?){11})/,
      ([, text]) => {
        const bytes = hexList(text);
        if (ataFinding(bytes[0] ?? 0, bytes[1] ?? 0)?.cause !== 'medium') return undefined;
        return { lba: ataAddress(bytes.slice(2, 5), bytes.slice(6, 9), bytes[5] ?? 0) };
      },
    ],
    [
      /\bSCSI sense: (Deferred error: )?([a-z ]{1,20}) asc:([\da-f]{1,2}),([\da-f]{1,2})\b/i,
      ([, deferred, name, asc, ascq]) => {
        const key = keyNames.indexOf(name.toLowerCase().replace('failure', 'error'));
        const sense = {
          ...(key >= 0 && { key }),
          asc: hex(asc),
          ascq: hex(ascq),
          deferred: deferred !== '',
        };
        return { step: Step.additional, sense };
      },
    ],
    [/\): Info: (0x[\da-f]{1,16})\b/, ([, value]) => ({ sense: { information: BigInt(value) } })],
  ],
};

const ESXI_COMMAND =
  /\b(?:Cmd|Command)(?:\((0x[\da-f]+)\))? 0x([\da-f]{1,2})\b(?: \((0x[\da-f]+))?/;

/**
 * The path layer logs a failure, on one line or two, and then the device layer logs it again, as
 * `Cmd(ADDRESS)`. The command's address in memory joins them.
 */
const esxi: Format = {
  name: 'ESXi',
  hint: /H:0x|to.dev.\\?["“]/,
  unit(text) {
    const [, device] = /\bto (?:NMP )?dev(?:ice)? \\?["'“]?([\w.:-]{1,200})/.exec(text) ?? [];
    const [command, before, opcode, after] = ESXI_COMMAND.exec(text) ?? [];
    if (!device || !(command || text.includes('H:0x'))) return undefined;
    return { device, tag: `${before ?? after} ${opcode}` };
  },
  rules: [
    [
      /\bCmd 0x([\da-f]{1,2}) .{0,400} Failed:$/,
      ([, opcode]) => ({ step: Step.sent, opcode: hex(opcode) }),
    ],
    [
      /\bH:0x([\da-f]{1,2}) D:0x([\da-f]{1,2}) P:0x([\da-f]{1,2})/,
      ([, host, status, plugin], text) => {
        const [, ofDeviceLayer, opcode] = ESXI_COMMAND.exec(text) ?? [];
        // After "Possible" or "Invalid", the three bytes are left over from something else.
        const [, key, asc = '', ascq = ''] =
          /\bValid sense data: 0x([\da-f]) 0x([\da-f]{1,2}) 0x([\da-f]{1,2})/.exec(text) ?? [];
        const other =
          statusFinding(hex(status)) ??
          (hex(plugin) ? fault('notice', `Plug-in status 0x${plugin}`) : undefined);
        return {
          ...(key && codes(hex(key), asc, ascq)),
          ...(opcode && { opcode: hex(opcode) }),
          step: ofDeviceLayer ? Step.additional : Step.result,
          finding: hostFinding(hostBytes[hex(host)] ?? `0x${host}`) ?? (key ? undefined : other),
        };
      },
    ],
  ],
};

const libiscsi: Format = {
  name: 'QEMU and libiscsi',
  hint: /SENSE/,
  unit: (text) => (/SENSE KEY:\S+ ASCQ:/.test(text) ? {} : undefined),
  rules: [
    [
      /SENSE KEY:[\w ()]{0,30}\((\d{1,2})\) ASCQ:\S{0,100}\(0x([\da-f]{2})([\da-f]{2})\)/,
      ([, key, asc, ascq], text) => {
        const [, command, start] =
          /iSCSI (\S{1,30}) failed(?: at lba (\d{1,15}))?/.exec(text) ?? [];
        return {
          ...codes(Number(key), asc, ascq),
          alone: true,
          command,
          ...(start && { start: Number(start) }),
        };
      },
    ],
  ],
};

const megaRaid: Format = {
  name: 'MegaRAID',
  hint: /sense|Predictive|Puncturing/,
  unit(text) {
    const [, device] =
      /(?:sense:|failure:|bad block on) (?:Encl )?(PD \w{1,4}(?:\(\w{1,6}\/\w{1,6}\))?)/.exec(
        text,
      ) ?? [];
    return device ? { device } : undefined;
  },
  rules: [
    [
      /Unexpected sense: .{0,100}?CDB: ((?:[\da-f]{2} ?){1,32}), Sense: (?:([\da-f]{1,2})\/([\da-f]{2})\/([\da-f]{2}))?/i,
      ([, cdb, key, asc, ascq], text) => ({
        ...(key ? codes(hex(key), asc, ascq) : { senseBytes: trailingBytes(text) }),
        alone: true,
        cdb: hexList(cdb),
      }),
    ],
    [/Predictive failure: PD/, () => alone(fault('drive', 'The drive predicts its own failure'))],
    [
      /Puncturing bad block on PD/,
      () => alone(fault('medium', 'The controller gave up a block as lost')),
    ],
  ],
};

const hdparm: Format = {
  name: 'hdparm',
  hint: /sb\[/,
  isProgram: true,
  rules: [
    [
      /\bsb\[\]: ((?:[\da-f]{2}\b ?){8,64})/,
      ([, bytes]) => ({ alone: true, senseBytes: hexList(bytes) }),
    ],
  ],
};

/** What smartctl prints for an address that does not fit in 28 bits. */
const OVERFLOWED_LBA = 0x0fffffff;

const smartmontools: Format = {
  name: 'smartctl and smartd',
  hint: /sense|Error:|SMART|failure|NOW|_Sector|ncorrectable|Completed[:,]|Failed.in|Fatal.or|error.count|\(pending|scsi.error/,
  isProgram: true,
  rules: [
    [
      /\bsense_key=([\da-f]) asc=([\da-f]{1,2}) ascq=([\da-f]{1,2})\b/,
      ([, key, asc, ascq]) => ({ ...codes(hex(key), asc, ascq), alone: true }),
    ],
    [
      /\bError: ((?:UNC|ICRC|IDNF|ABRT|(?:AMNF|WP)\b)[A-Z, ]{0,30})(?:\d+ sectors )?(?:at LBA = 0x[\da-f]+ = (\d{1,15}))?/,
      ([, names, lba]) => ({
        alone: true,
        finding: namedAtaError(names) ?? fault('notice', `ATA error (${names.trim()})`),
        ...(lba && Number(lba) !== OVERFLOWED_LBA && { lba: Number(lba) }),
      }),
    ],
    [
      /self-assessment test result: FAILED|FAILED SMART self-check|, SMART Failure: |SMART Health Status: (?!OK)/,
      (_, text) => {
        const [, asc, ascq = ''] = /asc=([\da-f]{1,2}), ascq=([\da-f]{1,2})/.exec(text) ?? [];
        return {
          ...alone(fault('drive', 'The drive fails its own health check')),
          ...(asc && { sense: { asc: hex(asc), ascq: hex(ascq) } }),
        };
      },
    ],
    [
      /Completed: (read|electrical|servo\/seek|unknown) failure \d+% \d+ (\d{1,15})?/,
      ([, kind, lba]) => ({
        ...alone(
          fault(kind === 'read' ? 'medium' : 'drive', `A self-test ended in ${kind} failure`),
        ),
        ...(lba && { lba: Number(lba) }),
      }),
    ],
    [
      /# ?\d+ .{1,30} (?:Completed: handling damage|Fatal or unknown error|Completed, segment failed|Failed in (?:first |second )?segment)(?:.{0,50}? (\d{1,15}|-) \[0x([\da-f]) 0x([\da-f]{1,2}) 0x([\da-f]{1,2})\])?/,
      ([, lba, key, asc, ascq]) => ({
        ...(key && codes(hex(key), asc, ascq)),
        ...alone(fault('drive', 'A self-test failed')),
        ...(/\d/.test(lba) && { lba: Number(lba) }),
      }),
    ],
    [/Self-Test Log error count increased/, () => alone(fault('drive', 'A self-test failed'))],
    [/ATA error count increased/, () => alone(fault('notice', 'The drive logged new errors'))],
    [
      // The table of `-A`, that of `-x`, and smartd's line.
      /\d ([\w/-]{1,40}) (?:0x[\da-f]{4} .{0,50}FAILING_NOW|[POSRCK-]{6}\+? [\d -]{11} NOW )|Failed SMART usage Attribute: \d+ ([\w/-]{1,40})/,
      ([, name, ofSmartd]) => alone(fault('drive', `${name || ofSmartd} is past its threshold`)),
    ],
    [
      /(?:Current_Pending_Sector|Offline_Uncorrectable) (?:0x[\da-f]{4}|[POSRCK-]{6}).{0,70} [1-9]\d*$|\d (?:(?:Currently|Total) unreadable \(pending\)|(?:Total o|O)ffline uncorrectable) sectors/,
      () => alone(fault('medium', 'The drive counts sectors that it cannot read')),
    ],
    [
      /failed: scsi error (.{1,60})/,
      ([, words]) =>
        alone(
          words.startsWith('unsupported')
            ? harmless('request', words)
            : fault(words.startsWith('medium or') ? 'drive' : 'notice', words),
        ),
    ],
  ],
};

/** The sense that it prints is read by Linux's rules, since the words are the same. */
const sg3Utils: Format = {
  name: 'sg3_utils',
  hint: /cdb:/,
  isProgram: true,
  rules: [
    [
      /\bcdb: \[?((?:[\da-f]{2}\b ?){6,32})/,
      ([, bytes]) => ({ step: Step.sent, cdb: hexList(bytes) }),
    ],
  ],
};

const libata: Format = {
  name: 'Linux libata',
  hint: /ata\d|Emask/,
  unit(text) {
    const [, device] = /\b(ata\d{1,4}(?:\.\d\d)?): /.exec(text) ?? [];
    return device ? { device, tag: / tag (\d+)/.exec(text)?.[1] } : undefined;
  },
  rules: [
    [
      /\bcmd ((?:[\da-f]{2}[/:]){11}[\da-f]{2})/,
      ([, text]) => ataCommand(hex(text.slice(0, 2)), taskfileAddress(hexList(text))),
    ],
    [
      /\bres ((?:[\da-f]{2}[/:]){11}[\da-f]{2}) Emask 0x([\da-f]{1,8})(?: \(([\w ]{1,30})\))?/,
      libataResult,
    ],
    [
      /\bata[\d.]{1,7}: error: \{ ([A-Z ]{1,40})\}/,
      ([, names]) => ({ step: Step.status, finding: namedAtaError(names) }),
    ],
    [
      /\bSError: \{[\w ]{0,200}\b(?:BadCRC|10B8B|Handshk|UnrecovData|Dispar)\b/,
      () => alone(fault('link', 'The SATA link saw errors in transmission')),
    ],
    [
      /\bata[\d.]{1,7}: (COMRESET failed|reset failed, giving up|limiting SATA link speed|failed to IDENTIFY|revalidation failed|qc timeout)/,
      ([, words]) => alone(fault('link', words)),
    ],
    [/\bata[\d.]{1,7}: hard resetting link/, () => alone(harmless('notice', 'The link was reset'))],
  ],
};

const linux: Format = {
  name: 'Linux SCSI',
  hint: /:\d{1,4}:\d{1,4}:|[Ss]ense|ASC=|CDB|fld=|hostbyte|error,/,
  unit(text) {
    const [, driver, address, device, tag] =
      /(?:\b(\w{2,4}) )?\b(\d+:\d+:\d+:\d+):(?= |$)(?: \[(\w+)\])?(?: tag#(\d+))?/.exec(text) ?? [];
    if (address) return { address, device, tag, deviceType: typeOfDriver.get(driver) };
    const [, named, old] =
      /error, dev ([\w-]{1,32}), sector|\b(s[drt]\w{1,4}): (?:Current|Deferred)/.exec(text) ?? [];
    return (named ?? old) ? { device: named ?? old } : undefined;
  },
  rules: [
    [
      /\bhostbyte=(?:DID_(\w{1,30})|0x([\da-f]{2}))/,
      ([, name, code]) => ({
        step: Step.result,
        finding: hostFinding(name || (linuxHostBytes[hex(code)] ?? `0x${code}`)),
      }),
    ],
    [
      // A kernel without CONFIG_SCSI_CONSTANTS has only the number for FAILED.
      /\b(?:FAILED|UNKNOWN\(0x2003\)) Result: hostbyte=/,
      () => ({ finding: fault('notice', 'The command failed') }),
    ],
    [
      new RegExp(`sense key ?[:=]? ?(?:0x([\\da-f])\\b|(${keyNames.join('|')}))`, 'i'),
      ([, digit, name], text) => ({
        step: Step.key,
        sense: {
          ...(/\bdescriptor\b/i.test(text) && { format: 'descriptor' }),
          deferred: /\bdeferred\b/i.test(text),
          key: digit ? hex(digit) : keyNames.indexOf(name.toLowerCase()),
        },
      }),
    ],
    [
      /\bASC=(?:0x)?([\da-f]{1,2}),? ?(?:<<vendor>> ?)?ASCQ=(?:0x)?([\da-f]{1,2}?)(?:ASC|\b)/i,
      ([, asc, ascq]) => ({ step: Step.additional, sense: { asc: hex(asc), ascq: hex(ascq) } }),
    ],
    [
      /\bAdd(?:\.|itional) sense(?::| indicates) ?(?!.{0,40}\bASC=)(.+)/i,
      ([, words]) => {
        const sense = codesOf(words);
        return { step: Step.additional, sense: sense ?? {}, ...(!sense && { senseWords: words }) };
      },
    ],
    [
      /(?<!Valid=0, )\bInfo fld=(0x[\da-f]{1,16})\b/i,
      ([, value]) => ({ sense: { information: BigInt(value) } }),
    ],
    [/\(in hex\)(?:, sb_len=\d+[^:]{0,40})?:$/, () => ({ senseBytes: [] })],
    [/\bCDB:/, (_, text) => ({ step: Step.cdb, cdb: trailingBytes(text) })],
    [
      /\b(I\/O|critical [a-z ]{1,20}|recoverable transport|timeout|protection|device offline|reservation conflict) error, dev (?!fd\d|loop)[\w-]{1,32}, sector (\d{1,15})/,
      ([, words, sector]) => ({
        step: Step.block,
        sector: Number(sector),
        finding: blockFinding(words),
      }),
    ],
    [
      /[:\]\d] (rejecting I\/O to offline device|Device offlined|timing out command|attempting task abort)|(uas_eh_abort_handler)/,
      ([, words, usb]) => ({
        step: Step.sent,
        finding: fault('link', usb ? 'A USB command was aborted' : words),
      }),
    ],
  ],
};

/** A line belongs to the first format that has a rule for it. */
export const formats: readonly Format[] = [
  freeBsd,
  esxi,
  libiscsi,
  megaRaid,
  hdparm,
  smartmontools,
  sg3Utils,
  libata,
  linux,
];
