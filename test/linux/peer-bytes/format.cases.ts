import { expect, test } from 'vitest';
import { format } from '../../../src/index.js';
import { bytes, hex } from '../../support/index.js';
import { changesBy, changesByUs, type Sent, useUnit } from './rig.js';

useUnit('formatted', { type: 'disk', protection: 2 });

/** What sg_format sent, less each difference that we intend. */
function asOurs({ cdb, data }: Sent, resizes: boolean): Sent {
  const command = bytes(cdb);
  if (command[0] === 0x04) {
    // It sets CMPLST, which discards the grown defect list. We keep what is known of bad blocks.
    command[1] &= ~0x08;
    return { cdb: hex(command), data };
  }
  // It sends the error recovery page back unchanged after the descriptor. We send no page.
  command[8] = 16;
  // SP also saves every current mode page. A format keeps its block size without it.
  if (!resizes) command[1] &= ~0x01;
  return { cdb: hex(command), data: hex(bytes(data).subarray(0, 16)) };
}

// Each case starts from the unit that the last one left.
test.each([
  ['--format', {}],
  ['--format --fmtpinfo=2', { protection: 1 }],
  ['--format --fmtpinfo=3', { protection: 2 }],
  ['--format --fmtpinfo=3 --pfu=1', { protection: 3 }],
  ['--format --ffmt=1', { fast: true }],
  ['--resize --count=1000', { resize: 1000 }],
  ['--resize --count=-1', { resize: 'max' }],
  ['--format --size=4096', { blockSize: 4096 }],
])('sg_format %s', async (flags, options) => {
  // Its own wait looks once a minute.
  const ready = 'for try in $(seq 100); do sg_turs $SG_FORMATTED && break; sleep 0.1; done';
  const [theirs, ours] = await Promise.all([
    changesBy(`${ready}; sg_format --quick --early ${flags} $SG_FORMATTED; ${ready}`),
    changesByUs('formatted', (disk) => format(disk, options)),
  ]);
  expect(ours).not.toEqual([]);
  expect(ours).toEqual(theirs.map((sent) => asOurs(sent, 'resize' in options)));
});
