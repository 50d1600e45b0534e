import { expect, test } from 'vitest';
import { reassign, unmapBlocks } from '../../../src/index.js';
import { changesBy, changesByUs, inGuest, useUnit } from './rig.js';

useUnit('surface', { type: 'disk' });

const settled = 'sg_turs $SG_SURFACE || sg_turs $SG_SURFACE';

test('reassign sends what sg_reassign sends', async () => {
  const theirs = await changesBy(`${settled}; sg_reassign --address=7,4660,4661 $SG_SURFACE`);
  const ranges = [
    { lba: 7, count: 1 },
    { lba: 4660, count: 2 },
  ];
  expect(theirs).toHaveLength(1);
  expect(await changesByUs('surface', (disk) => reassign(disk, { ranges }))).toEqual(theirs);
});

test('unmap sends what sg_unmap sends', async () => {
  const theirs = await changesBy(
    `${settled}; sg_unmap --force --lba=8,4096 --num=16,300 $SG_SURFACE`,
  );
  const ranges = [
    { lba: 8, count: 16 },
    { lba: 4096, count: 300 },
  ];
  expect(theirs).toHaveLength(1);
  expect(await changesByUs('surface', (disk) => unmapBlocks(disk, { ranges }))).toEqual(theirs);
});

test('sg_xcopy copies within the emulated disk', async () => {
  const report = await inGuest(`${settled}
    head -c 4096 /dev/urandom > /tmp/original
    sg_dd if=/tmp/original of=$SG_SURFACE bs=512 seek=20000
    sg_xcopy if=$SG_SURFACE of=$SG_SURFACE bs=512 skip=20000 seek=30000 count=8 list_id=5
    sg_dd if=$SG_SURFACE of=/tmp/copied bs=512 skip=30000 count=8
    cmp /tmp/original /tmp/copied
    sg_copy_results --status --list_id=5 $SG_SURFACE`);
  expect(report).toMatch(/completed without errors.*Transfer count: 4096/s);
});
