import { expect, test } from 'vitest';
import { ataSetFeatures16, SIOC_CMD_MODE } from '../../../src/index.js';
import { ataSecuritySetPassword16 } from '../../../src/protocol/commands/ata-erase.js';
import { ataExitFailure, ataMethods } from '../../../src/tools/erase/ata-methods.js';
import { bytes, hex } from '../../support/index.js';
import { changesBy, changesByUs, inGuest, useUnit } from './rig.js';

useUnit('sata', { type: 'sata-disk', size: 2 ** 23 });

const HDPARM = 'hdparm --yes-i-know-what-i-am-doing';
const [TRANSFER_FLAGS, COUNT] = [2, 6];

const erase = (method) =>
  changesByUs('sata', async (disk) => {
    await disk.ioctl(SIOC_CMD_MODE, 1);
    await (await ataMethods(disk)).find(({ name }) => name === method).run({});
  });

/** hdparm's commands, with each bit that we set and it does not. */
function withOurBits(commands, count = 0) {
  return commands.map(({ cdb, data }) => {
    const ours = bytes(cdb);
    // Without data, the direction and unit of the transfer mean nothing. We set them as smartctl does.
    if (!data) ours[TRANSFER_FLAGS] |= 0x0c;
    ours[COUNT] |= count;
    return { cdb: hex(ours), data };
  });
}

test.each([
  ['ata-sanitize-crypto', '--sanitize-crypto-scramble'],
  ['ata-sanitize-block', '--sanitize-block-erase'],
  ['ata-sanitize-overwrite', '--sanitize-overwrite-passes 1 --sanitize-overwrite hex:00000000'],
])('%s is hdparm %s, with FAILURE MODE', async (method, flags) => {
  const theirs = await changesBy(`${HDPARM} ${flags} $SG_SATA`);
  expect(theirs).toHaveLength(1);
  // Without FAILURE MODE, a disk whose sanitize keeps failing can never be used again.
  expect(await erase(method)).toEqual(withOurBits(theirs, 0x10));
  expect(await inGuest('hdparm --sanitize-status $SG_SATA')).toContain('Completed Without Error');
});

test.each([
  ['ata-security', '--security-erase'],
  ['ata-security-enhanced', '--security-erase-enhanced'],
])('%s is hdparm %s', async (method, flag) => {
  const theirs = await changesBy(
    `hdparm --security-set-pass scsi-erase $SG_SATA; hdparm ${flag} scsi-erase $SG_SATA`,
  );
  expect(theirs).toHaveLength(3);
  expect(await erase(method)).toEqual(withOurBits(theirs));
});

test('the way back is hdparm --security-disable', async () => {
  const [set, unlock, disable] = await changesBy(
    'hdparm --security-set-pass scsi-erase $SG_SATA; hdparm --security-disable scsi-erase $SG_SATA',
  );
  const ours = await changesByUs('sata', async (disk) => {
    await disk.ioctl(SIOC_CMD_MODE, 1);
    await disk.send(ataSecuritySetPassword16({}, bytes(set.data)));
    await ataExitFailure(disk);
  });
  // hdparm unlocks a disk that is not locked, too.
  expect(unlock.cdb).toMatch(/f2 00$/);
  expect(ours).toEqual([set, disable]);
});

test('hdparm reads the features and the native size', async () => {
  const text = await inGuest(
    'hdparm -I $SG_SATA; hdparm -N $SG_SATA; hdparm --dco-identify $SG_SATA',
  );
  expect(text).toMatch(/BLOCK_ERASE_EXT.*not\s+frozen.*2min for ENHANCED SECURITY ERASE UNIT/s);
  expect(text).toMatch(/16384\/16384, HPA is disabled.*Real max sectors: 16384/s);
});

test('SET FEATURES is what sg_sat_set_features sends, and hdparm sees the cache go off', async () => {
  const theirs = await changesBy('sg_sat_set_features --feature=0x82 $SG_SATA');
  expect(theirs).toHaveLength(1);
  const ours = await changesByUs('sata', (disk) => disk.send(ataSetFeatures16({ feature: 0x82 })));
  expect(ours).toEqual(theirs);
  expect(await inGuest('hdparm -W $SG_SATA; hdparm -W1 $SG_SATA')).toMatch(/0 \(off\).*1 \(on\)/s);
  expect(await inGuest('sg_sat_phy_event $SG_SATA')).toMatch(/ICRC.*: 0\n.*PHYRDY.*: 0\n/);
});
