import { expect, test } from 'vitest';
import { ourValues, sdparmValues } from '../support/sdparm.js';
import { change, guest } from './harness/index.js';

test("scsi_debug's and QEMU's pages are as sdparm and sg_modes read them", async () => {
  const { json } = await guest.node(`
    import { execSync, spawnSync } from 'node:child_process';
    import { open, readModes } from 'scsi-toolkit';
    const sas = ['pp', 'pcd', 'spc'].map((page) => ['-t', 'sas', '-p', page]);
    const units = {};
    for (const unit of ['DEBUG', 'DISK', 'CD', 'USB']) {
      const node = process.env['SG_' + unit];
      const device = await open(node);
      const { pages, bytes } = await readModes(device);
      await device.close();
      units[unit] = {
        pages,
        bytes: Buffer.from(bytes).toString('hex'),
        sdparm: [['--all'], ...(unit === 'DEBUG' ? sas : [])].map((args) => spawnSync('sdparm', [...args, node]).stdout).join(''),
        sgModes: execSync('sg_modes -aa --raw ' + node).toString('hex'),
      };
    }
    console.log(JSON.stringify(units, (_, value) => (typeof value === 'bigint' ? String(value) : value)));`);

  expect(Object.keys(json)).toHaveLength(4);
  for (const [unit, { pages, bytes, sdparm, sgModes }] of Object.entries(json)) {
    expect(bytes, unit).toBe(sgModes);
    // sdparm leaves these pages out for a CD drive.
    const unlisted = unit === 'CD' ? ['caching', 'cd-audio'] : [];
    const shared = pages.filter(({ name }) => !unlisted.includes(name));
    const column = (value) =>
      ourValues(
        shared.map(({ fields = [] }) => ({
          fields: fields.map((field) => ({ name: field.name, current: value(field) })),
        })),
      );
    const bracketed = (pattern) =>
      sdparmValues(
        sdparm.replace(pattern, (_, name, value) => `${name} ${{ y: 1, n: 0 }[value] ?? value}`),
      );
    expect(ourValues(shared), unit).toHaveProperty('AWRE');
    // sdparm knows some pages that we show in hex.
    expect(sdparmValues(sdparm), unit).toMatchObject(ourValues(shared));
    expect(bracketed(/^( {2}\S+) .*def: *([-\w]+).*/gm), unit).toMatchObject(
      column((field) => field.default),
    );
    expect(bracketed(/^( {2}\S+) .*cha: ([yn]).*/gm), unit).toMatchObject(
      column((field) => field.changeable > 0),
    );
  }
});

test('sdparm sees what --set changed; a mounted disk takes only caching and power', async () => {
  await change(
    'modprobe ext4; mke2fs -qF -t ext4 $BLK_DISK; mount $BLK_DISK /mnt',
    `umount /mnt; sdparm --set WCE=1 $SG_DISK
     # scsi_debug raises a unit attention after each change.
     for field in WCE D_SENSE; do sdparm --set $field=1 $SG_DEBUG; sg_turs -n 3 $SG_DEBUG || true; done`,
  );
  const values = async () =>
    (await guest.check('sdparm -q --get WCE=1 $SG_DISK; sdparm -q --get WCE=1,D_SENSE=1 $SG_DEBUG'))
      .split(/\s+/)
      .join(' ');
  expect(await values()).toBe('WCE 1 WCE 1 D_SENSE 1');
  await guest.check('scsi modes $BLK_DISK --set WCE=0; scsi modes $SG_DEBUG --set WCE=0,D_SENSE=0');
  expect(await values()).toBe('WCE 0 WCE 0 D_SENSE 0');
  expect((await guest.run('scsi modes $BLK_DISK --set AWRE=0')).status).toBe(66);
});
