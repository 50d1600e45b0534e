import { expect, onTestFinished, test } from 'vitest';
import { addTwoPaths, change, guest, ORDINARY_USER, removeTwoPaths } from './harness/index.js';
import { configure, Opts, received } from './scsi-debug.js';
import { grantWriters, prepareWriters } from './writers/index.js';

const byProduct = (devices) => Object.fromEntries(devices.map((unit) => [unit.product, unit]));
const scan = async (flags = '', options = {}) =>
  JSON.parse(await guest.check(`scsi scan --json ${flags}`, options)).devices;

test('scan agrees with lsscsi, sees a mount, and moves no tray; sync works meanwhile', async () => {
  await change(
    `mkfs.ext2 -qF $BLK_DEBUG; mkdir -p scanned; modprobe ext4; mount $BLK_DEBUG scanned
     sg_start --eject $SG_EMPTY`,
    'umount scanned; rmdir scanned; sg_start --load $SG_EMPTY; sg_turs -n 3 $SG_EMPTY || true',
  );
  await configure({ opts: Opts.log });
  const devices = await scan();
  expect((await received()).filter((cdb) => /^(00|12|25)/.test(cdb))).toEqual([]);
  expect((await guest.tray('EMPTY')).open).toBe(true);

  const lines = async (flags) => (await guest.check(`lsscsi ${flags}`)).split('\n');
  const [plain, sized, named] = [await lines('-g'), await lines('-bsss'), await lines('-bU')];
  expect(devices).toHaveLength(plain.length);
  for (const [at, unit] of devices.entries()) {
    const type = { 0: 'disk', 5: 'cd/dvd' }[unit.device_type];
    const { address, vendor, product, revision, block_node, sg_node } = unit;
    expect(`[${address}] ${type} ${vendor} ${product} ${revision} ${block_node} ${sg_node}`).toBe(
      plain[at].trim().replace(/ +/g, ' '),
    );
    if (type === 'disk') expect(sized[at].trim().split(/[ ,]+/)).toContain(String(unit.blocks));
    if (unit.wwn) expect(named[at]).toContain(unit.wwn);
  }
  const units = byProduct(devices);
  const serial = await guest.check("sg_vpd -p sn $SG_DEBUG | sed -n 's/.*number: //p'");
  const [blocks] = (await guest.check('sg_readcap -b $SG_CD')).split(' ').map(Number);
  expect(units.scsi_debug).toMatchObject({ serial, mount_points: ['/run/work/scanned'] });
  expect(units.scsi_debug.wwn).toHaveLength(16);
  expect(units.DISK).toMatchObject({ serial: 'DISK0001', mounted: false });
  expect(units.CD).toMatchObject({ blocks, block_size: 2048, removable: true });
  const of = (transport) => devices.find((unit) => unit.transport === transport && !unit.removable);
  const { model_name, serial_number, firmware_version } = JSON.parse(
    await guest.check('smartctl -ij $BLK_SATA'),
  );
  expect(of('sata').ata).toMatchObject({
    model: model_name,
    serial: serial_number,
    firmware: firmware_version,
  });
  expect(
    devices.filter(({ transport }) => transport === 'usb').map((unit) => unit.sg_node),
  ).toEqual([await guest.check('echo $SG_USB')]);
  expect(units.scsi_debug).not.toHaveProperty('ata');
  expect(units.EMPTY).not.toHaveProperty('bytes');
  expect(devices.filter(({ error }) => error)).toEqual([]);

  await guest.check('scsi sync $BLK_DEBUG');
  expect(await received()).toContain('35 00 00 00 00 00 00 00 00 00');

  const seen = await scan('', { uid: ORDINARY_USER });
  expect(seen.map(({ error, ...rest }) => rest)).toEqual(devices);
  expect(byProduct(seen).CD.error.code).toBe('EACCES');
});

test('every kind of name opens its unit, as root and through the gate', async () => {
  const env = await addTwoPaths(guest);
  onTestFinished(() => removeTwoPaths(guest));
  await prepareWriters(guest);
  await change(
    `dd if=$SHARE/new-table of=$BLK_SATA conv=fsync status=none; blockdev --rereadpt $BLK_SATA
     ${grantWriters(env.SG_ONE)}`,
    `scsi uninstall --all; dd if=/dev/zero of=$BLK_SATA count=1 conv=fsync status=none
     blockdev --rereadpt $BLK_SATA`,
  );
  const script = `
    import * as scsi from 'scsi-toolkit';
    const units = await scsi.scan();
    const one = units.find((unit) => unit.device === '${env.SG_ONE}');
    const sata = units.find((unit) => unit.device === process.env.SG_SATA);
    const use = async (name, job = (device) => device.name) => {
      let device;
      try {
        return await job((device = await scsi.open(name)));
      } catch ({ code, hint }) {
        return code + ': ' + hint;
      } finally {
        await device?.close();
      }
    };
    const opened = [];
    for (const name of [one.blockNode.slice(5), one.sgNode.slice(5), one.address, 'serial:abc123', 'wwn:0x' + one.wwn])
      opened.push(await use(name));
    const part = sata.blockNode.slice(5) + '1';
    const refused = [];
    for (const job of [
      (device) => device.read(new Uint8Array(512), 0),
      (device) => device.write(new Uint8Array(512), 0),
      (device) => device.ioctl(scsi.SIOC_CMD_MODE, 1),
      (device) => scsi.installTools(['health'], { device, user: '${ORDINARY_USER}' }),
    ]) refused.push(await use(part, job));
    console.log(JSON.stringify({
      opened,
      refused,
      paths: one.paths,
      disk: sata.blockNode,
      asked: await use(part, (device) => device.inquiry.vendor),
      hosts: await scsi.scanHosts(),
    }));`;
  const { json } = await guest.node(script);
  expect(json.opened).toEqual([env.BLK_ONE, ...Array(4).fill(env.SG_ONE)]);
  expect(json.paths).toEqual([env.SG_ONE, env.SG_OTHER]);
  expect(json.asked).toBe('ATA');
  expect(json.refused).toEqual(Array(4).fill(`EINVAL: Name the whole disk: ${json.disk}.`));
  const hosts = (await guest.check('lsscsi -H')).split('\n').map((line) => line.trim().split(/ +/));
  expect(json.hosts.map(({ host, driver }) => [`[${host}]`, driver])).toEqual(hosts);
  expect((await guest.node(script, { uid: ORDINARY_USER })).json.opened).toEqual(json.opened);
});

test('a hung unit and one in command mode hide no others, and the process ends', async () => {
  await guest.run('sg_turs -n 3 $SG_DEBUG');
  // Its command is still in flight when the scan has ended.
  await configure({ delay: 22 * 250 });
  const { json } = await guest.node(`
    import { execSync } from 'node:child_process';
    import { constants, openSync } from 'node:fs';
    openSync(process.env.SG_4K, constants.O_RDWR | constants.O_EXCL | constants.O_NONBLOCK);
    const { devices } = JSON.parse(execSync('scsi scan --probe --timeout 8 --json'));
    const waiting = execSync('cat /sys/block/' + process.env.BLK_DEBUG.slice(5) + '/device/device_busy');
    console.log(JSON.stringify({ devices, waiting: Number(waiting) }));`);
  const failed = json.devices.filter(({ error }) => error);
  expect(failed.map(({ product, error }) => [product, error.code]).sort()).toEqual([
    ['4K', 'EBUSY'],
    ['scsi_debug', 'ETIMEDOUT'],
  ]);
  expect(byProduct(json.devices).scsi_debug.bytes).toBe(2 ** 25);
  expect(byProduct(json.devices).BIG.bytes).toBe(3 * 2 ** 40);
  expect(json.waiting).toBe(1);
});

test('opcodes and luns agree with sg_opcodes and sg_luns', async () => {
  const { json } = await guest.node(`
    import { commandSupport, listLuns, open, supportedCommands } from 'scsi-toolkit';
    const debug = await open(process.env.SG_DEBUG);
    const { usage } = await commandSupport(debug, { opcode: 0x9e, serviceAction: 0x10 });
    console.log(JSON.stringify({
      commands: await supportedCommands(debug),
      usage: Buffer.from(usage).toString('hex'),
      DEBUG: await listLuns(debug),
      DISK: await listLuns(await open(process.env.SG_DISK)),
    }));`);
  const listed = await guest.check('sg_opcodes $SG_DEBUG');
  const theirs = Array.from(
    listed.matchAll(/^ ([\da-f]{2}) +(?:([\da-f]+) +)?(\d+) +\d,\d /gm),
    ([, opcode, action, length]) => [
      Number.parseInt(opcode, 16),
      action && Number.parseInt(action, 16),
      Number(length),
    ],
  );
  expect(theirs.length, listed).toBeGreaterThan(40);
  expect(json.commands.map((each) => [each.opcode, each.serviceAction, each.cdbLength])).toEqual(
    theirs,
  );
  const one = await guest.check('sg_opcodes -o 0x9e -s 0x10 $SG_DEBUG');
  expect(json.usage).toBe(/Usage data:(.*)/.exec(one)[1].replaceAll(' ', ''));
  for (const unit of ['DEBUG', 'DISK']) {
    const addresses = (await guest.check(`sg_luns -q $SG_${unit}`)).split(/\s+/);
    expect(json[unit].map(({ address }) => address)).toEqual(addresses);
  }
});
