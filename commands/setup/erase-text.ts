import { ExitStatus } from '../../src/cli/exit-status.js';
import type { Report } from '../../src/cli/output.js';
import { byteSize, partDone, printable } from '../../src/cli/text.js';
import { type EraseRecord, hiddenBlocks } from '../../src/tools/erase/record.js';
import type { EraseStatus } from '../../src/tools/erase/status.js';
import { counted } from '../../src/tools/shared/counted.js';

export function recordReport(record: EraseRecord): Report {
  const { device, verified, proof, blocks, vendor, product, serial } = record;
  const whole = proof.blocksRead === blocks ? `, and all ${blocks} blocks were read back` : '';
  const hidden = hiddenBlocks(record.caveats);
  const lines = [
    verified
      ? `${device}: erased and verified${hidden ? `, except for ${counted(hidden, 'hidden block')}` : ''}`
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
    exitStatus: verified ? 0 : ExitStatus.answeredNo,
  };
}

export function statusReport(device: string, { state, progress }: EraseStatus): Report {
  const release = `\`scsi erase ${device} --exit-failure\``;
  const outcomes: Record<EraseStatus['state'], [string, number]> = {
    idle: ['no erase is running; this does not say that it was erased', 0],
    running: [`an erase is running${partDone(progress)}`, ExitStatus.notReady],
    ended: [
      'the drive has finished, but only an erase run to its end is proved',
      ExitStatus.answeredNo,
    ],
    incomplete: ['an erase was begun and left its mark; it is NOT erased', ExitStatus.answeredNo],
    failed: [
      `its sanitize failed; erase it again, or release it with ${release}`,
      ExitStatus.mediumError,
    ],
    locked: [
      `it has an ATA password; if an erase left that, ${release} removes it`,
      ExitStatus.answeredNo,
    ],
    released: ['it can be used again; it is NOT erased', ExitStatus.answeredNo],
  };
  const [sentence, exitStatus] = outcomes[state];
  return {
    json: { device, state, progress, verified: false },
    text: () => printable(`${device}: ${sentence}`),
    exitStatus,
  };
}
