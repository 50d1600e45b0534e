import { expect, test } from 'vitest';
import { changesBy, changesByUs, useUnit } from './rig.js';

useUnit('plain', { type: 'disk' });

test('both sides of the rig see a write with all its data, and no query', async () => {
  const write = { cdb: '2a 00 00 00 00 07 00 00 01 00', data: Array(512).fill('79').join(' ') };
  const script = `sg_turs $SG_PLAIN || sg_turs $SG_PLAIN
    yes | tr -d '\\n' | sg_raw -s 512 $SG_PLAIN ${write.cdb}`;
  expect(await changesBy(script)).toEqual([write]);
  const ours = await changesByUs('plain', (disk) => disk.write(Buffer.alloc(512, 'y'), 7 * 512));
  expect(ours[0]).toEqual(write);
});
