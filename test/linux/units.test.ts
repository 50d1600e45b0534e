import { describe, expect, test } from 'vitest';
import { change, guest } from './harness/index.js';

const field = (text, pattern) => new RegExp(pattern).exec(text)[1].trim();

describe('results equal those of sg3_utils', () => {
  test.each(['SG_DISK', 'SG_CD', 'BLK_EMPTY', 'BLK_USB', 'SG_DEBUG'])(
    'inquiry $%s',
    async (node) => {
      const theirs = await guest.check(`sg_inq $${node}`);
      expect((await guest.run(`scsi inquiry $${node} --json`)).json).toMatchObject({
        device_type: Number(field(theirs, /(?:Device_type|PDT)=(\d+)/)),
        removable: field(theirs, /RMB=(\d)/) === '1',
        vendor: field(theirs, /Vendor identification:(.*)/),
        product: field(theirs, /Product identification:(.*)/),
        revision: field(theirs, /Product revision level:(.*)/),
      });
    },
  );

  test.each([
    ['SG_BIG', { bytes: 3 * 2 ** 40, block_size: 512 }],
    ['SG_4K', { bytes: 2 ** 26, block_size: 4096 }],
    ['SG_USB', { bytes: 2 ** 26, block_size: 512 }],
    ['BLK_CD', { block_size: 2048 }],
  ])('read-capacity $%s', async (node, known) => {
    const [blocks, size] = (await guest.check(`sg_readcap -b $${node} | tail -n 1`))
      .split(' ')
      .map(Number);
    const { json } = await guest.run(`scsi read-capacity $${node} --json`);
    expect(json).toMatchObject({ blocks, block_size: size, bytes: blocks * size });
    expect(json).toMatchObject(known);
  });
});

test.each([
  ['BIG', 2 ** 41 - 4096],
  ['BIG', 3 * 2 ** 40 - 2 ** 21],
  ['4K', 4096],
  ['USB', 4096],
])('block I/O on %s at byte %d lands where the kernel finds it', async (unit, position) => {
  await guest.check('head -c 2M /dev/urandom >data');
  const result = await guest.node(`
    import { readFileSync } from 'node:fs';
    import { open } from 'scsi-toolkit';
    const data = readFileSync('data');
    const back = Buffer.alloc(data.length);
    const device = await open(process.env.SG_${unit});
    await device.write(data, ${position});
    await device.read(back, ${position});
    console.log(back.equals(data));`);
  expect(result).toEqual({ status: 0, stdout: 'true\n', stderr: '' });
  await guest.check(`dd if=$BLK_${unit} iflag=direct,skip_bytes bs=64k skip=${position} count=32 |
    cmp - data`);
});

test('an empty drive is not ready, as sg_turs also says', async () => {
  expect((await guest.run('sg_turs $SG_EMPTY')).status).toBe(2);
  expect((await guest.run('scsi ready $BLK_EMPTY')).status).toBe(2);
  const result = await guest.run('scsi read-capacity $SG_EMPTY --json');
  expect(result.status).toBe(2);
  expect(result.json.error.sense).toMatchObject({ key: 2, asc: 0x3a });
});

test('toc reads a reply that is padded past its length', async () => {
  const [blocks] = (await guest.check('sg_readcap -b $SG_CD')).split(' ').map(Number);
  expect((await guest.run('scsi toc $BLK_CD --json')).json).toMatchObject({
    first_track: 1,
    last_track: 1,
    lead_out: blocks,
    tracks: [{ number: 1, type: 'data', start: 0, length: blocks }],
  });
});

describe('names', () => {
  test('symlinks lead to their unit', async () => {
    await change('ln -s $BLK_CD first; ln -s first second', 'rm first second');
    expect((await guest.run('scsi inquiry $PWD/second --json')).json.product).toBe('CD');
  });

  test('a node is known by its numbers, not by its name', async () => {
    await change('cp -a $SG_4K /dev/sr9', 'rm /dev/sr9');
    expect((await guest.run('scsi inquiry /dev/sr9 --json')).json.product).toBe('4K');
  });

  test.each(['/dev/null', '/dev/loop0', '/etc/passwd'])('%s is not SCSI', async (path) => {
    await guest.check('modprobe loop');
    const { status, stderr } = await guest.run(`scsi inquiry ${path}`);
    expect(status).toBe(75); // ENOTTY
    expect(stderr).toContain(path);
    expect(stderr).toMatch(/not .*SCSI/);
  });
});

test('with no sg module, block nodes work and an sg name suggests modprobe', async () => {
  await change('rmmod sg', 'modprobe sg');
  expect((await guest.run('scsi read-capacity $BLK_BIG --json')).json.bytes).toBe(3 * 2 ** 40);
  const { status, stderr } = await guest.run('scsi inquiry /dev/sg0');
  expect(status).toBe(52); // ENOENT
  expect(stderr).toContain('modprobe sg');
});
