import { expect, test, vi } from 'vitest';
import { addFault, attachUnit, format, formatStatus, geometry, open } from '../../src/index.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, scripted } from '../support/scripted.js';

const fast = { pollMs: 1 };
const sense = (key, progress) => bytes(`7000${key}00000000 0a 00000000 0404 00 80${progress}`);
const formats = (sent) => sent.filter((cdb) => cdb.startsWith('04'));
const drive = (answers) =>
  scripted({ 3: bytes('700000000000000a 00000000 0000 00 000000'), ...answers });

test('progress comes from TEST UNIT READY or from REQUEST SENSE', async () => {
  const running = { status: 2, sense: sense('02', '4000') };
  const { device } = await drive({
    0: [{}, {}, running, checkCondition('02/04/04'), { status: 8 }, {}],
    3: [sense('02', '8000'), { status: 8 }, sense('00', 'c000'), bytes('70000000')],
  });
  const seen = [];
  const status = await format(device, { ...fast, onProgress: (part) => seen.push(part) });
  expect(seen).toEqual([0.25, 0.5, undefined, 0.75]);
  expect(status).toMatchObject({ state: 'completed', capacity: { blocks: 256n } });
});

test('a drive that refuses IMMED is waited for, unless the caller cannot wait', async () => {
  const { device, sent } = await drive({
    4: ({ cdb }) => (cdb[1] ? checkCondition('05/26/00') : {}),
  });
  await expect(format(device, { wait: false })).rejects.toMatchObject({ code: 'ENOTSUP' });
  expect(formats(sent.splice(0))).toEqual(['04 10 00 00 00 00']);
  const onBlocking = vi.fn();
  expect((await format(device, { interleave: 2, onBlocking })).state).toBe('completed');
  expect(formats(sent)).toEqual(['04 10 00 00 02 00', '04 00 00 00 02 00']);
  expect(onBlocking).toHaveBeenCalledOnce();
});

test('a refused format puts the block size back, by MODE SELECT(6) if need be', async () => {
  const lists = [];
  const { device } = await drive({
    4: checkCondition('07/27/00'),
    21: ({ data }) => void lists.push(hex(data)),
    85: checkCondition('05/20/00'),
  });
  await expect(format(device, { blockSize: 520 })).rejects.toMatchObject({ sense: { key: 7 } });
  expect(lists).toEqual([
    '00 00 00 08 00 00 00 00 00 00 02 08',
    '00 00 00 08 00 00 01 00 00 00 02 00',
  ]);
});

test('a corrupt format is no obstacle to a new one, but is a failure after it', async () => {
  const { device, sent } = await drive({ 0: checkCondition('03/31/00') });
  await expect(format(device)).rejects.toMatchObject({ sense: { asc: 0x31 } });
  expect(formats(sent)).toHaveLength(1);
  await expect(formatStatus(device)).rejects.toMatchObject({ sense: { asc: 0x31 } });
});

test('a block size that the drive ignores is an error', async () => {
  const { device } = await drive({});
  await expect(format(device, { blockSize: 4096 })).rejects.toThrow('512 bytes, not 4096');
});

test('a unit in use is refused before the question', async () => {
  await using disk = await open('emu:disk');
  await using _other = await open('emu:disk');
  const confirm = vi.fn();
  await expect(format(disk, { confirm })).rejects.toMatchObject({ code: 'EBUSY' });
  expect(confirm).not.toHaveBeenCalled();
});

test('the grants cover both tools', async () => {
  await expectGranted('geometry', 'emu:disk', geometry);
  await expectGranted('geometry', 'emu:worm', geometry);
  const { denied, failure } = await underGrant('format', 'emu:mo', (device) =>
    format(device, { blockSize: 2048, interleave: 2, confirm: () => {} }),
  );
  // The right to format is no right to read, so the look at the old contents is left out.
  expect([denied, failure]).toEqual([['28 00 00 00 00 01 00 00 01 00'], undefined]);
});

test('a format that keeps the file system fails, unless it was a fast one', async () => {
  await attachUnit('mine', { type: 'disk', size: 2 ** 20 });
  await addFault('emu:mine', { kind: 'fake-erase' });
  await using disk = await open('emu:mine');
  await disk.write(Buffer.alloc(512).fill('XFSB', 0, 4), 0);
  await expect(format(disk, fast)).rejects.toThrow('still holds: XFS file system');
  expect(await format(disk, { ...fast, fast: true })).toMatchObject({ state: 'completed' });
});

const withPages = (capacity, pages) =>
  scripted({
    37: bytes(capacity),
    90: checkCondition('05/20/00'),
    26: ({ cdb }) => {
      const page = pages[cdb[2] & 0x3f];
      return page
        ? Uint8Array.of(bytes(page).length + 3, 0, 0, 0, ...bytes(page))
        : checkCondition('05/24/00');
    },
  });

test("the manual's drive: 680 cylinders, 5 heads and 16,384 bytes a track", async () => {
  const { device } = await withPages('0001a8ff 00000200', {
    3: '030e 0000000000000000 0020 0200 0001',
    4: '0404 0002a8 05',
  });
  expect(await geometry(device)).toMatchObject({
    cylinders: 680,
    kibSectorsPerTrack: 16,
    tracksPerCylinder: 5,
    derived: false,
    matchesCapacity: true,
    disktab:
      'ACME_THING:\\\n\t:ty=winchester:ns#16:nt#5:nc#680:\\\n\t:s0#54400:b0#8192:f0#1024:rm#3600:',
  });
});

test.each([
  ['a floppy', '00000b3f', { 5: '0508 01f4 02 12 0200 0050' }, [80, 2, 18], []],
  ['no pages', '001fffff', {}, [1024, 64, 32], ['cylinders', 'heads', 'sectors']],
  [
    'pages of zeros',
    '00000007',
    { 4: '0404 00000000' },
    [1, 1, 8],
    ['cylinders', 'heads', 'sectors'],
  ],
  ['no format page', '001fffff', { 4: '0404 001000 10' }, [4096, 16, 32], ['sectors']],
])('the geometry of a drive with %s', async (_, last, pages, figures, derivedFigures) => {
  const found = await geometry((await withPages(`${last} 00000200`, pages)).device);
  expect([found.cylinders, found.heads, found.sectorsPerTrack]).toEqual(figures);
  expect(found).toMatchObject({ derivedFigures, matchesCapacity: true });
});

test('the disktab entry stays within a capacity that the pages overstate', async () => {
  const { device } = await withPages('000007ff 00000200', { 4: '0404 001000 10' });
  expect(await geometry(device)).toMatchObject({
    matchesCapacity: false,
    disktab: expect.stringContaining('s0#1024:'),
  });
});
