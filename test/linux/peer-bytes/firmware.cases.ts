import { expect, test } from 'vitest';
import { FirmwareRun } from '../../../src/tools/firmware/run.js';
import { changesBy, changesByUs, useUnit } from './rig.js';

useUnit('flash', { type: 'disk' });
useUnit('jbod', { type: 'enclosure' });

const image = Buffer.from(Array.from({ length: 25_000 }, (_, at) => `${at + 1}\n`).join(''));
// The peer sends all in one command unless it is given a size. Ours comes from the descriptor.
const download = '--bpw=64k --in=/tmp/firmware';
// The one difference: we flush the cache first, since new firmware restarts the drive.
const flush = { cdb: '35 00 00 00 00 00 00 00 00 00', data: '' };

test.each([
  ['now', `--mode=dmc_offs_save ${download}`, image, {}, 3],
  ['deferred', `--mode=dmc_offs_defer ${download}`, image, { defer: true }, 3],
  ['activated', '--mode=activate_mc', undefined, {}, 1],
])('firmware is %s as by sg_write_buffer', async (_, flags, file, options, count) => {
  const theirs = await changesBy(`seq 25000 > /tmp/firmware
    sg_turs $SG_FLASH || sg_turs $SG_FLASH
    sg_write_buffer ${flags} $SG_FLASH`);
  const run = new FirmwareRun(file, options);
  const ours = await changesByUs('flash', (disk) => run.job(disk, async () => {}));
  expect(theirs).toHaveLength(count);
  expect(ours).toEqual([flush, ...theirs]);
});

test.each([
  ['now', '--mode=dmc_offs_save --bpw=4k --in=/tmp/odd', image.subarray(0, 9001), {}, 3],
  [
    'deferred',
    '--mode=dmc_offs_defer --bpw=4k --in=/tmp/odd',
    image.subarray(0, 9001),
    { defer: true },
    3,
  ],
  ['activated', '--mode=activate_mc', undefined, {}, 1],
])("a shelf's firmware is %s as by sg_ses_microcode", async (_, flags, file, options, count) => {
  const theirs = await changesBy(`seq 2500 | head -c 9001 > /tmp/odd
    sg_turs $SG_JBOD || sg_turs $SG_JBOD
    sg_ses_microcode ${flags} $SG_JBOD`);
  const run = new FirmwareRun(file, options);
  expect(theirs).toHaveLength(count);
  expect(await changesByUs('jbod', (shelf) => run.job(shelf, async () => {}))).toEqual(theirs);
});
