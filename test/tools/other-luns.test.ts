// Only a kernel says which LUNs are one drive, so here two emulated disks are declared to be one.
import { writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { attachUnit, changeTogether, erase, open, SIOC_CMD_MODE } from '../../src/index.js';
import { reachesOtherLuns } from '../../src/tools/erase/sanitize.js';
import { scratch } from '../support/index.js';

vi.mock('../../src/tools/many/same-drive.js', () => ({ sameDrive: async () => ['emu:two'] }));

async function attachBoth(second = { size: 2 ** 16 }) {
  await attachUnit('one', { type: 'disk', size: 2 ** 16, id: 6 });
  await attachUnit('two', { type: 'disk', id: 0, lun: 1, ...second });
}

function eraseOne(method, confirm = (_units) => {}) {
  return changeTogether(
    ['emu:one'],
    (disk, ready) => erase(disk, { method, confirm: ({ commands }) => ready(commands) }),
    { otherLuns: reachesOtherLuns, confirm },
  );
}

test('a sanitize shows and holds the other LUN, and lets it go', async () => {
  await attachBoth();
  const results = await eraseOne('sanitize-block', async ([{ otherLuns }]) => {
    expect(otherLuns).toMatchObject([{ device: { name: 'emu:two', inCommandMode: true } }]);
  });
  expect(results).toMatchObject([{ value: { verified: true } }]);
  await using other = await open('emu:two');
  await other.ioctl(SIOC_CMD_MODE, 1);
});

test('another LUN in use refuses a sanitize', async () => {
  await attachBoth();
  await using _other = await open('emu:two');
  await expect(eraseOne('sanitize-block')).rejects.toMatchObject({
    code: 'EBUSY',
    message: expect.stringContaining('emu:two, another LUN of emu:one'),
  });
});

test('it does not refuse an overwrite', async () => {
  await attachBoth();
  await using _other = await open('emu:two');
  expect(await eraseOne('overwrite')).toMatchObject([{ value: { verified: true } }]);
});

test('another LUN that is write-protected refuses a sanitize', async () => {
  const image = scratch('two.img');
  writeFileSync(image, Buffer.alloc(2 ** 16));
  await attachBoth({ image });
  await expect(eraseOne('sanitize-block')).rejects.toThrow(/another LUN.*write-protected/);
});
