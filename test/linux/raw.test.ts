import { expect, test } from 'vitest';
import { change, guest } from './harness/index.js';
import { configure, Opts, received } from './scsi-debug.js';

test.each(['ea 00 00 00 00 00 01', 'e4 01 02 03 04 05 06 07 08 09 0a 00'])(
  'the vendor CDB %s arrives once, as given',
  async (cdb) => {
    await configure({ opts: Opts.log });
    const result = await guest.run(`scsi raw $SG_DEBUG ${cdb} --json`);
    expect(result.status).toBe(9);
    expect(result.json.error.sense).toMatchObject({ key: 5, asc: 0x20, ascq: 0 });
    expect((await received()).filter((each) => each.startsWith('e'))).toEqual([cdb]);
  },
);

test('FORMAT UNIT is not sent without --yes', async () => {
  await configure({ opts: Opts.log });
  expect((await guest.run('scsi raw $SG_DEBUG 04 00 00 00 00 00')).status).toBe(1);
  const opcodes = (await received()).map((cdb) => cdb.slice(0, 2));
  expect(opcodes).toContain('12');
  expect(opcodes).not.toContain('04');
});

test('data goes out and comes back as sg_raw reads it', async () => {
  await guest.check(`
    head -c 64k /dev/urandom >data
    scsi raw $SG_USB 2a 00 00 00 10 00 00 00 80 00 -s 64k -i data --yes
    sg_raw -r 64k -o theirs $SG_USB 28 00 00 00 10 00 00 00 80 00
    scsi raw $SG_USB 28 00 00 00 10 00 00 00 80 00 -r 64k -b >ours`);
  expect(await guest.run('cmp data theirs && cmp data ours')).toMatchObject({ status: 0 });
});

test('-o writes into a device node, through a symlink, and replaces neither', async () => {
  await change('ln -s $BLK_4K target', 'rm target');
  await guest.check(`
    sg_raw -r 36 -o theirs $SG_CD 12 00 00 00 24 00
    scsi raw $SG_CD 12 00 00 00 24 00 -r 36 -o target`);
  expect(await guest.check('stat -c %F target $BLK_4K')).toBe('symbolic link\nblock special file');
  expect(await guest.run('cmp -n 36 theirs $BLK_4K')).toMatchObject({ status: 0 });
});
