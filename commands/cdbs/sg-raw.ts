// The flags that `raw` has so that a line written for sg_raw runs.
import { readInput } from '../../src/cli/files.js';
import { sizeOption } from '../../src/cli/options.js';
import { parseCdb } from '../../src/protocol/cdb-text.js';
import { UsageError } from '../../src/protocol/errors.js';

const MAX_CDB_FILE = 65_536;
const group = 'Flags of sg_raw:';
const toggle = { type: 'boolean', group } as const;
const text = { type: 'string', nargs: 1, group } as const;

export const sgRawOptions = {
  cmdfile: { ...text, alias: 'c', value: 'FILE', describe: 'Take the CDB from this file, in hex' },
  raw: { ...toggle, alias: 'w', describe: 'The file of --cmdfile is binary' },
  skip: { ...sizeOption('skip', 'Bytes to skip before the data to send'), alias: 'k', group },
  enumerate: { ...toggle, alias: 'e', describe: 'Name the command, without opening the device' },
  verbose: { ...toggle, alias: 'v', describe: 'Print the command and its CDB to stderr' },
  nosense: { ...toggle, alias: 'n', describe: 'Leave out the sense of a command that succeeds' },
  readonly: { ...toggle, alias: 'R', describe: 'Accepted, and changes nothing' },
  cmdset: { ...text, alias: 'C', choices: ['0', '1', '2'], describe: '2, for NVMe, is refused' },
  nvm: { ...toggle, alias: 'N', describe: 'Refused: it is for NVMe' },
  scan: { ...text, alias: 'Q', describe: 'Refused: `scsi opcodes` lists what a unit supports' },
} as const;

/** getopt lets a value follow its letter, as in `-r1k` and `-vofile`. */
export function respell(words: readonly string[]): string[] {
  return words.flatMap((word) => {
    if (word === '-V') return ['--version'];
    return /^(-[benNRvwy]*[cCikoQrst])([^=].*)$/s.exec(word)?.slice(1) ?? [word];
  });
}

export function refuseUnsupported(args: { cmdset?: string; nvm?: boolean; scan?: string }): void {
  if (args.nvm || args.cmdset === '2')
    throw new UsageError('raw sends only SCSI commands, not NVMe', { hint: 'Use nvme-cli.' });
  if (args.scan !== undefined) {
    throw new UsageError('raw does not try a range of opcodes, since some of them destroy data', {
      hint: '`scsi opcodes` asks the unit which it supports.',
    });
  }
}

export async function givenCdb(args: {
  cdb?: string | readonly string[];
  cmdfile?: string;
  raw?: boolean;
}): Promise<Uint8Array> {
  const words = [args.cdb ?? []].flat();
  const { cmdfile } = args;
  if (cmdfile === undefined) {
    if (words.length > 0) return parseCdb(words.join(' '));
    throw new UsageError('raw needs CDB (The bytes, always in hex)', {
      hint: 'See `scsi raw --help`.',
    });
  }
  if (words.length > 0)
    throw new UsageError('the CDB was given twice: as arguments, and with --cmdfile');
  const bytes = await readInput(cmdfile, MAX_CDB_FILE + 1);
  if (bytes.length > MAX_CDB_FILE)
    throw new UsageError(`${cmdfile} is over ${MAX_CDB_FILE} bytes long, so it is no CDB`);
  if (args.raw) return Uint8Array.from(bytes);
  const { decodeText } = await import('../../src/files/text-file.js');
  const hex = decodeText(bytes);
  if (hex === undefined)
    throw new UsageError(`${cmdfile} is not text`, { hint: 'If it is binary, add --raw.' });
  return parseCdb(hex.replace(/#.*/g, '').replace(/\s+/g, ' '));
}
