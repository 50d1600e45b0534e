import type { Report } from '../../src/cli/output.js';
import { byteSize, printable } from '../../src/cli/text.js';
import type { EraseRecord } from '../../src/tools/erase/record.js';
import type { EraseStatus } from '../../src/tools/erase/status.js';

const [NOT_READY, MEDIUM_ERROR, ANSWERED_NO] = [2, 3, 36];

export function recordReport(record: EraseRecord): Report {
  const { device, verified, proof, blocks, vendor, product, serial } = record;
  const whole = proof.blocksRead === blocks ? `, and all ${blocks} blocks were read back` : '';
  const lines = [
    verified
      ? `${device}: erased and verified`
      : `${device}: NOT known to be erased: ${proof.failure}`,
    `Drive:   ${vendor} ${product}${serial ? `, serial number ${serial}` : ''}, ${byteSize(record.bytes)}`,
    `Method:  ${record.method}, because ${record.reason}`,
    `Time:    ${record.started} to ${record.finished}`,
    verified
      ? `Proof:   all ${proof.marksWritten} marks are gone${whole}`
      : 'Treat its data as still there. Erase it again, perhaps with another --method, or destroy it.',
    ...record.caveats.map(({ detail }) => `Caveat:  ${detail}`),
  ];
  return {
    json: record,
    text: () => lines.map(printable).join('\n'),
    exitStatus: verified ? 0 : ANSWERED_NO,
  };
}

export function statusReport(device: string, { state, progress }: EraseStatus): Report {
  const part = progress === undefined ? '' : `, ${Math.floor(progress * 100)}% done`;
  const release = `\`scsi erase ${device} --exit-failure\``;
  const outcomes: Record<EraseStatus['state'], [string, number]> = {
    idle: ['no erase is running; this does not say that it was erased', 0],
    running: [`an erase is running${part}`, NOT_READY],
    ended: ['the drive has finished, but only an erase run to its end is proved', ANSWERED_NO],
    incomplete: ['an erase was begun and left its mark; it is NOT erased', ANSWERED_NO],
    failed: [`its sanitize failed; erase it again, or release it with ${release}`, MEDIUM_ERROR],
    locked: [`it has an ATA password; if an erase left that, ${release} removes it`, ANSWERED_NO],
    released: ['it can be used again; it is NOT erased', ANSWERED_NO],
  };
  const [sentence, exitStatus] = outcomes[state];
  return {
    json: { device, state, progress, verified: false },
    text: () => printable(`${device}: ${sentence}`),
    exitStatus,
  };
}
