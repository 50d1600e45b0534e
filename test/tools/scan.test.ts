import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import scanVerb from '../../commands/find/scan.js';
import { addFault, attachUnit, open, SIOC_CMD_MODE, scan } from '../../src/index.js';
import { pathOf, unitCalled } from '../../src/linux/names.js';
import { resolveName } from '../../src/open.js';
import { serialIn, wwnIn } from '../../src/protocol/replies/unit-names.js';
import { allDevices } from '../../src/tools/many/all.js';
import { bytes, scratch, scsi } from '../support/index.js';
import { inquiryData } from '../support/scripted.js';

// The host's own units are never looked at: sysfs and /proc are folders of the test's.
vi.mock('../../src/linux/inventory.js', async (original) => {
  const real = await original();
  return {
    ...real,
    listLinuxPaths: () => real.listLinuxPaths(scratch('sys')),
    listLinuxUnits: () => real.listLinuxUnits(scratch('sys'), scratch('proc')),
  };
});

function place(path) {
  mkdirSync(dirname(scratch(path)), { recursive: true });
  return scratch(path);
}
const file = (path, content) => writeFileSync(place(path), content);
const link = (path, target) => symlinkSync(scratch(target), place(path));
function unit(address, block, { type = 0, size = 2048, blockSize = 512, state = 'running' } = {}) {
  const folder = `sys/bus/scsi/devices/${address}`;
  file(`${folder}/inquiry`, inquiryData({ type }));
  file(`${folder}/state`, `${state}\n`);
  file(`${folder}/block/${block}/dev`, `8:${address.split(':')[3]}\n`);
  file(`${folder}/block/${block}/size`, `${size}\n`);
  file(`${folder}/block/${block}/queue/logical_block_size`, `${blockSize}\n`);
  return folder;
}

describe('names', () => {
  const serialPage = bytes('00800004 20534e31');
  const called = (name) => unitCalled(name, scratch('sys'));

  test('a serial number that two units have is refused, but not one on two paths', async () => {
    const first = unit('1:0:0:0', 'sdzza', { state: 'offline' });
    unit('2:0:0:1', 'sdzzb');
    const second = unit('3:0:0:2', 'sdzzc');
    for (const folder of [first, second]) file(`${folder}/vpd_pg80`, serialPage);
    expect(() => called('serial:SN1')).toThrow('2 different units: /dev/sdzza, /dev/sdzzc');
    for (const folder of [first, second]) file(`${folder}/wwid`, 'naa.5000c50012345678');
    expect(called('serial:SN1')).toBe('/dev/sdzzc');
    expect(called('serial:SN')).toBeUndefined();
    expect(await allDevices()).toEqual(['/dev/sdzzb', '/dev/sdzzc']);
    const report = await scanVerb.run({}, { tracer: { listenerFor() {} } });
    expect(report.text()).toMatch(/^1:0:0:0 .*sdzzc.*\n3:0:0:2 .*sdzza.*\n2:0:0:1 /m);
  });

  test("an ATA disk has its own identity, from the kernel's page or else from udev", async () => {
    const page = Buffer.alloc(572);
    page.set(bytes('00890238'));
    page.write('NS2 ', 60 + 20);
    page.write('OMED L', 60 + 54);
    page.set(bytes('0041'), 60 + 174);
    page.set(bytes('0050 00c5 3412 7856'), 60 + 216);
    const [kept, bridged] = [unit('1:0:0:0', 'sdzza'), unit('2:0:0:1', 'sdzzb')];
    for (const folder of [kept, bridged]) file(`${folder}/vendor`, 'ATA     \n');
    file(`${kept}/vpd_pg89`, page);
    file(
      'run/udev/data/b8:1',
      'E:ID_ATA=1\nE:ID_MODEL_ENC=WDC\\x20WD40\\x20\nE:ID_SERIAL_SHORT=WD-1\n',
    );
    expect((await scan()).map(({ ata }) => ata)).toEqual([
      { model: 'MODEL', serial: 'SN 2', wwn: '5000c50012345678' },
      { model: 'WDC WD40', serial: 'WD-1' },
    ]);
    expect(['wwn:5000c50012345678', 'serial:WD-1'].map(called)).toEqual([
      '/dev/sdzza',
      '/dev/sdzzb',
    ]);
  });

  test('an address gives the sg node, or says that there is no unit', () => {
    file(`${unit('1:0:0:0', 'sdzza')}/scsi_generic/sg999/dev`, '21:999');
    expect(pathOf('1:0:0:0', scratch('sys'))).toBe('/dev/sg999');
    expect(() => pathOf('1:0:0:1', scratch('sys'))).toThrow('1:0:0:1: no such device');
  });

  test('an emulated unit is found by its serial number and its WWN', async () => {
    const [{ device, serial, wwn }] = await scan({ emulated: true });
    const found = await open(`serial:${serial}`);
    await found.close();
    expect(found.name).toBe(device);
    expect(await resolveName(`wwn:0x${wwn.toUpperCase()}`)).toBe(device);
    await expect(open('serial:none')).rejects.toThrow('serial:none: no such device');
    await expect(open('serial:')).rejects.toThrow('needs a serial number');
    await expect(open('wwn:12')).rejects.toThrow('16, 24 or 32 hex digits');
  });
});

describe('from sysfs', () => {
  test('units come in order of address, with what the kernel kept', async () => {
    const folder = unit('2:0:0:10', 'sdb', { size: 2n ** 53n + 1n });
    file(`${folder}/vpd_pg80`, bytes('00800004 20534e31'));
    file(
      `${folder}/vpd_pg83`,
      bytes('00830018 01930008 5000000000000001 01030008 5000c50012345678'),
    );
    unit('2:0:0:9', 'sr0', { type: 5, size: 0x1fffff });
    unit('10:0:0:0', 'sdc', { state: 'offline' });
    file('sys/bus/scsi/devices/host2/uevent', '');
    const [empty, disk, offline, ...rest] = await scan();
    expect(disk).toMatchObject({
      device: '/dev/sdb',
      vendor: 'ACME',
      blocks: 2n ** 53n + 1n,
      serial: 'SN1',
      wwn: '5000c50012345678',
    });
    expect([empty.deviceTypeName, empty.bytes]).toEqual(['cdrom', undefined]);
    expect(offline).toMatchObject({ product: 'THING', error: { code: 'ENXIO' } });
    expect(rest).toEqual([]);
    expect((await scan({ probe: true }))[1].error.hint).toContain('modprobe sg');
  });

  test('mounts are followed through partitions, mappings, Btrfs and swap', async () => {
    const [a, b, c] = ['a', 'b', 'c', 'd'].map(
      (letter, lun) => `${unit(`0:0:0:${lun}`, `sdzz${letter}`)}/block/sdzz${letter}`,
    );
    file(`${a}/sdzza1/partition`, '1');
    file(`${a}/sdzza1/dev`, '259:0');
    file('sys/virtual/dm-0/dev', '253:0');
    link('sys/virtual/dm-0/slaves/sdzza1', `${a}/sdzza1`);
    link('sys/dev/block/253:0', 'sys/virtual/dm-0');
    link('sys/class/block/sdzzb', b);
    link('sys/class/block/sdzzc', c);
    file(
      'proc/self/mountinfo',
      '40 1 253:0 / /my\\040home rw - xfs x rw\n41 1 0:35 / /pool rw - btrfs /dev/sdzzb rw\n',
    );
    file('proc/swaps', 'Filename Type\n/dev/sdzzc partition\n');
    expect((await scan()).map(({ mountPoints }) => mountPoints)).toEqual([
      ['/my home'],
      ['/pool'],
      ['[SWAP]'],
      [],
    ]);
  });

  test('a host with no devices points to the emulator', async () => {
    const write = vi.spyOn(process.stderr, 'write').mockImplementation(() => true);
    const report = await scanVerb.run({}, {});
    const [[said]] = write.mock.calls;
    write.mockRestore();
    expect(report.json).toEqual({ devices: [] });
    expect(said).toContain('scsi scan --emu');
  });

  test('standard INQUIRY data is taken for neither name', () => {
    expect(serialIn(inquiryData({ type: 5 }))).toBeUndefined();
    expect(wwnIn(inquiryData())).toBeUndefined();
  });
});

describe('the emulated bus', () => {
  test('each unit is as `inquiry` and `read-capacity` give it', () => {
    const { devices } = scsi('scan --emu --json').json;
    const { device_type, removable, vendor, product, revision } =
      scsi('inquiry emu:mo --json').json;
    const { blocks, block_size } = scsi('read-capacity emu:mo --json').json;
    expect(devices.find(({ device }) => device === 'emu:mo')).toMatchObject({
      ...{ device_type, removable, vendor, product, revision, blocks, block_size },
      serial: expect.any(String),
    });
    expect(devices.map(({ device }) => device)).toEqual(
      scsi('emu list --json').json.units.map(({ device }) => device),
    );
    expect(devices.filter(({ error }) => error)).toEqual([]);
  });

  test('broken, silent and held units are shown with their errors, beside the rest', async () => {
    file('lost.img', new Uint8Array(4096));
    await attachUnit('lost', { type: 'disk', image: scratch('lost.img') });
    rmSync(scratch('lost.img'));
    await addFault('emu:worm', { kind: 'never-reselect', opcode: 0x25 });
    await addFault('emu:mo', { kind: 'no-selection' });
    await using held = await open('emu:cdrom');
    await held.ioctl(SIOC_CMD_MODE, 1);
    const units = Object.fromEntries((await scan({ emulated: true })).map((u) => [u.device, u]));
    expect(units['emu:lost'].error).toMatchObject({ code: 'ENOENT' });
    expect(units['emu:mo'].error).toBeDefined();
    expect(units['emu:cdrom'].error.code).toBe('EBUSY');
    expect(units['emu:disk'].bytes).toBe(2n ** 30n);
    expect(scsi('scan --emu')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('lost.img'),
    });
  });
});
