// The manual page, in roff's man macros.
import {
  type Entry,
  type Flag,
  globalFlags,
  hasList,
  type Job,
  summary,
  type VerbParameter,
  valueName,
} from './catalog.js';

const devices = {
  '/dev/sgN, /dev/srN, /dev/sdX, /dev/nstN, /dev/schN': 'A Linux device, or a symlink to one.',
  'sda, sg3, 0:0:1:0, serial:TEXT, wwn:HEX': 'A unit by its name, address, serial number or WWN.',
  'iscsi://HOST[:PORT]/IQN/LUN': 'A LUN of an iSCSI target, reached without the kernel.',
  'emu:NAME, emu:ID[:LUN]':
    'A unit of the emulated machine, which is made on first use. "scsi emu list" names them.',
  'replay:FILE': 'A recording made by --record or "scsi snapshot".',
};

const environment = {
  'LIBISCSI_CHAP_USERNAME, LIBISCSI_CHAP_PASSWORD': 'The CHAP account for iscsi:// devices.',
  'LIBISCSI_CHAP_TARGET_USERNAME, LIBISCSI_CHAP_TARGET_PASSWORD':
    'What the target must prove, for mutual CHAP.',
  SCSI_DEBUG: 'If 1, an error is followed by its stack and causes.',
  SCSI_DEVICE: 'The device, when none is named. A destructive verb never takes a default.',
  SCSI_EMU_HOME: "The emulated machine's folder; else scsi-toolkit under $XDG_STATE_HOME.",
  SCSI_EMU_UID: 'Who the caller is on the emulator. Anything but 0 is an ordinary user.',
  SCSI_INITIATOR_NAME: 'Our iSCSI name; else one made from the machine and the user.',
};

const exitStatuses = {
  0: 'Good',
  1: 'Wrong usage, or not confirmed',
  2: 'Not ready',
  3: 'Medium or hardware error',
  5: 'Illegal request',
  6: 'Unit attention',
  7: 'Data protect',
  9: 'Invalid opcode',
  11: 'Aborted',
  14: 'Miscompare',
  22: 'LBA out of range',
  24: 'Reservation conflict',
  26: 'The device answered BUSY',
  33: 'Timeout',
  35: 'Transport error',
  36: 'A check answered no',
  97: 'Malformed reply or file',
  99: 'Other',
  130: 'Interrupted, after cleaning up',
  '50 + errno': '51 EPERM, 52 ENOENT, 56 ENXIO, 63 EACCES, 66 EBUSY',
};

export function manPage(jobs: readonly Job[], version: string): string {
  return [
    `.TH SCSI 1 "" "scsi-toolkit ${version}" "User Commands"`,
    // Flags and device names must not be hyphenated.
    '.nr HY 0',
    '.nh',
    '.ds AD l',
    '.ad l',
    '.SH NAME',
    `scsi \\- ${roff(summary.replace(/^./, (first) => first.toLowerCase()))}`,
    '.SH SYNOPSIS',
    `${bold('scsi')} \\fIVERB\\fR [\\fIDEVICE\\fR] [\\fIFLAGS\\fR]`,
    '.SH DESCRIPTION',
    roff('Results go to standard output; notices, traces and progress go to standard error.'),
    roff('Whatever destroys data needs --yes, or a confirmation typed at a terminal.'),
    '.SH DEVICES',
    ...list(devices),
    '.SH OPTIONS',
    'Every verb takes these, before or after its name.',
    ...globalFlags.flatMap(flagItem),
    ...jobs.flatMap(({ title, verbs }) => [
      `.SH "VERBS: ${roff(title.toUpperCase())}"`,
      ...verbs.flatMap(section),
    ]),
    '.SH "EXIT STATUS"',
    'The statuses are those of sg3_utils.',
    ...list(exitStatuses),
    '.SH ENVIRONMENT',
    ...list(environment),
    '.SH "SEE ALSO"',
    '.BR sg3_utils (8),',
    '.BR sdparm (8),',
    "and the package's docs folder.",
  ].join('\n');
}

function section(entry: Entry): string[] {
  const aliases = entry.aliases.map((alias) => ` Also called ${alias}.`).join('');
  return [
    `.SS "${roff(entry.usage)}"`,
    roff(`${entry.description}.${aliases}`),
    ...entry.arguments.flatMap((each) => item(`\\fI${roff(each.name)}\\fR`, meaning(each))),
    ...entry.flags.flatMap(flagItem),
    ...entry.examples.flatMap(({ command, description }) =>
      item(roff(`$ ${command}`), description),
    ),
    ...entry.verbs.flatMap(hasList(entry) ? briefItem : section),
  ];
}

/** A member of a long family. Its own `--help` has the rest. */
function briefItem({ usage, description, flags }: Entry): string[] {
  const spellings = flags.flatMap((flag) =>
    flag.spellings.filter((each) => each.endsWith(flag.name)),
  );
  return item(bold(usage), `${description}\n${spellings.join(' ')}`);
}

function flagItem(flag: Flag): string[] {
  const value = flag.takesValue ? ` \\fI${valueName(flag)}\\fR` : '';
  return item(flag.spellings.map(bold).join(', ') + value, meaning(flag));
}

function meaning({ description, choices }: VerbParameter): string {
  return [description, choices && `One of: ${choices.join(', ')}`].filter(Boolean).join('\n');
}

function list(items: Record<string, string>): string[] {
  return Object.entries(items).flatMap(([term, text]) => item(bold(term), text));
}

function item(tag: string, text: string): string[] {
  return ['.TP', tag, text.split('\n').map(roff).join('\n.br\n') || '\\&'];
}

function bold(text: string): string {
  return `\\fB${roff(text)}\\fR`;
}

/** Left alone, roff would obey these, or typeset them so that an example could not be pasted. */
const escapes: Record<string, string> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '"': '\\(dq',
  '`': '\\(ga',
  '^': '\\(ha',
  '~': '\\(ti',
};

function roff(text: string): string {
  const unicode = (character: string): string =>
    `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`;
  return text
    .replace(/[-\\'"`^~]|[^ -~]/gu, (character) => escapes[character] ?? unicode(character))
    .replace(/^\./, '\\&.');
}
