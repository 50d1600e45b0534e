// Linux and other people's programs judge the units of `scsi emu serve`.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scsi } from '../support/index.js';
import { serve } from '../support/serve.js';
import { host } from './harness/host-tools.js';
import { bootGuest, logIn } from './harness/index.js';
import { audioTracks, isoFiles, makeDiscs, md5 } from './served-discs.js';

const folder = mkdtempSync(join(tmpdir(), 'scsi-served-'));
const machine = { SCSI_EMU_HOME: join(folder, 'machine') };
const cdDrives = [
  ['emu:cdrom', 'CDROM'],
  ['emu:legacy-cdrom', 'LEGACY'],
];
let server: Awaited<ReturnType<typeof serve>>;
let guest: Awaited<ReturnType<typeof bootGuest>>;
let discs: ReturnType<typeof makeDiscs>;
let env: Record<string, string>;

beforeAll(async () => {
  discs = makeDiscs(folder);
  server = await serve({ env: machine });
  const { urls } = server;
  guest = await bootGuest({ portal: server.port });
  await guest.check('modprobe -a ch isofs ext4');
  env = await logIn(guest, {
    DISK: urls.disk,
    CDROM: urls.cdrom,
    LEGACY: urls['legacy-cdrom'],
    MO: urls.mo,
    WORM: urls.worm,
    CHANGER: urls.changer,
    DRIVE: urls['changer-drive'],
  });
});

afterAll(async () => {
  await guest?.stop();
  await server?.stop();
  rmSync(folder, { recursive: true, force: true });
});

const inGuest = (script) => guest.check(`set -o pipefail\n${script}`, { env });

/** Linux hears of the new disc when the drive is next opened. */
async function insert(unit, name, ...image) {
  const inserted = scsi(['emu', 'insert', unit, ...image], { env: machine });
  expect(inserted).toMatchObject({ status: 0, stderr: '' });
  await inGuest(`: < $BLK_${name}`);
}

test('Linux makes, fills, compares and checks a file system on the disk', async () => {
  const sum = await inGuest(`
    mkdir source disk
    cp -r $PACKAGE/docs source
    seq 400000 > source/numbers
    mkfs.ext4 -q -J size=4 -E lazy_itable_init $BLK_DISK
    mount -o noinit_itable,errors=remount-ro $BLK_DISK disk
    cp -r source disk/kept
    cp -r source disk/deleted
    sync disk/deleted/numbers
    rm -r disk/deleted
    umount disk
    blockdev --flushbufs $BLK_DISK
    mount -o ro $BLK_DISK disk
    diff -r source disk/kept
    umount disk
    e2fsck -fn $BLK_DISK >&2
    md5sum < source/numbers`);

  const image = join(machine.SCSI_EMU_HOME, 'disk.img');
  const stored = host('debugfs', ['-R', 'cat /kept/numbers', image], { maxBuffer: 1 << 24 });
  expect(`${md5(stored)}  -`).toBe(sum);
  expect(await inGuest('dmesg')).not.toMatch(/I\/O error|EXT4-fs error|connection.* error/);
});

/** The sums of the files that Linux finds on the disc. */
async function mountedFiles(name) {
  const sums = await inGuest(`
    mount -m -r -t iso9660 $BLK_${name} cd
    trap 'umount cd' EXIT
    (cd cd; md5sum *)`);
  return sums.split('\n');
}

const isoSums = Object.entries(isoFiles).map(([name, data]) => `${md5(data)}  ${name}`);

describe.each(cdDrives)('%s', (unit, name) => {
  test('Linux mounts an ISO', async () => {
    await insert(unit, name, discs.iso);
    expect(await mountedFiles(name)).toEqual(isoSums);
    expect(await inGuest(`md5sum < $BLK_${name}`)).toBe(`${md5(readFileSync(discs.iso))}  -`);
  });

  test('scsi play plays tracks 3 and 4 through the sg driver', async () => {
    await insert(unit, name);
    const state = join(machine.SCSI_EMU_HOME, `${unit.slice('emu:'.length)}.state.json`);
    const playing = () => JSON.parse(readFileSync(state, 'utf8')).play;
    expect(playing()).toBeNull();
    const played = JSON.parse(await inGuest(`scsi play -t 3 -n 2 $SG_${name} --json`));
    expect(played).toMatchObject({ first_track: 3, last_track: 4 });
    // On the drive's own disc, track 3 starts at 4200 and track 5 at 9300.
    expect(playing()).toEqual({ position: 4200, end: 9300, since: expect.any(Number) });
  });
});

const cdInfo = () => inGuest('cd-info --no-header --no-cddb -C $BLK_CDROM 2>&1');

/** The rows of a table, each as its words with one space between them. */
const rows = (text, pattern) => text.match(pattern).map((row) => row.trim().replace(/\s+/g, ' '));
const trackList = (text) => rows(text, /^ *\d+: \d\d:\d\d:\d\d +\d+ [^(\n]*/gm);

/** -Z turns off the rereading that would hide a wrong sector. */
async function rip(node, track, flags = '-Z') {
  await inGuest(`cdparanoia -q -X -r ${flags} -d ${node} ${track} $SHARE/track.raw`);
  return md5(readFileSync(guest.shared('track.raw')));
}

describe('a CUE disc', () => {
  test('cd-info reads its tracks, flags, codes and titles', async () => {
    await insert('emu:cdrom', 'CDROM', discs.album);
    const info = await cdInfo();
    expect(trackList(info)).toEqual([
      '1: 00:02:00 000000 audio false no 2 no',
      // libcdio reads its "green" column from the bit that permits copying.
      '2: 00:06:10 000310 audio true yes 2 no',
      '3: 00:10:10 000610 audio false no 2 yes',
      '170: 00:15:10 000985 leadout',
    ]);
    expect(info).toContain('Disc mode is listed as: CD-DA');
    expect(info).toContain('(MCN): 0123456789012');
    expect(info).toMatch(/TRACK +1 ISRC: ZZABC8800001/);
    expect(rows(info, /(?<=TITLE: ).*/g)).toEqual(['Three Noises', 'First', 'Second', 'Third']);
    expect(info).not.toMatch(/WARN|ERROR/);
  });

  test('cdparanoia reads every sample, through sr and through sg', async () => {
    await insert('emu:cdrom', 'CDROM', discs.album);
    const ripped = [];
    for (const track of [1, 2, 3]) ripped.push(await rip('$BLK_CDROM', track));
    expect(ripped).toEqual(audioTracks.map(md5));
    expect(await rip('$SG_CDROM', 2, '')).toBe(md5(audioTracks[1]));
  });

  test('with data and audio, one track mounts and the other rips', async () => {
    await insert('emu:cdrom', 'CDROM', discs.mixed);
    const info = await cdInfo();
    expect(trackList(info)[0]).toMatch(/^1: 00:02:00 000000 data/);
    expect(trackList(info)[1]).toContain(`${discs.isoSectors + 150} audio`);
    expect(info).toContain(`ISO 9660: ${discs.isoSectors} blocks, label \`SERVED `);
    expect(await mountedFiles('CDROM')).toEqual(isoSums);
    expect(await rip('$BLK_CDROM', 2)).toBe(md5(audioTracks[0]));
  });
});

const mtx = (...commands) => commands.map((each) => `mtx -f $SG_CHANGER ${each}`).join('\n');

describe('the changer', () => {
  test('mtx moves cartridges, and their data goes with them', async () => {
    const status = await inGuest(mtx('load 2 0', 'transfer 1 9', 'exchange 3 4', 'status'));
    expect(rows(status, /(?<=Element )\d+( IMPORT.EXPORT)?:Full.*/g)).toEqual([
      '0:Full (Storage Element 2 Loaded):VolumeTag = MO00002',
      '3:Full :VolumeTag=MO00004',
      '4:Full :VolumeTag=MO00003',
      '5:Full :VolumeTag=MO00005',
      '6:Full :VolumeTag=MO00006',
      '9 IMPORT/EXPORT:Full :VolumeTag=MO00001',
    ]);
    const label = `echo "label: $(head -c 6 $BLK_DRIVE | tr '\\0' .)"`;
    const labels = await inGuest(`
      printf second | dd of=$BLK_DRIVE conv=fsync status=none
      ${mtx('unload 7 0', 'load 5 0')}
      ${label}
      ${mtx('unload', 'load 7 0')}
      ${label}
      ${mtx('unload 2 0', 'inventory')}`);
    expect(rows(labels, /(?<=label: ).*/g)).toEqual(['......', 'second']);
  });

  test('mtx and the ch driver understand its refusals and its layout', async () => {
    const empty = await guest.run(mtx('load 8 0'), { env });
    expect(empty.stderr).toContain('Source Element Address 1007 is Empty');
    const full = await guest.run(mtx('transfer 5 6'), { env });
    expect(full.stderr).toContain('Destination Element Address 1005 is Already Full');
    expect(rows(await inGuest('dmesg'), /(?<=\[ch0\] type #\d )[^[]*/g)).toEqual([
      '(mt): 0x1+1',
      '(st): 0x3e8+8',
      '(ie): 0x10+1',
      '(dt): 0x100+1',
    ]);
  });
});

/** For each unit, commands and something that each must have decoded. */
const common = { sg_inq: 'Vendor identification: EMULATED', 'sg_vpd -a': 'designator type' };
const optical = { ...common, 'sg_modes -a': '>> Caching', sg_opcodes: 'Write(10)' };
const decodings = {
  DISK: {
    ...optical,
    'sg_vpd -a': 'Maximum transfer length: 16384 blocks',
    'sg_modes -6 -a': '>> Rigid disk geometry',
    'sg_logs -a': 'Current temperature = 35 C',
    'sg_readcap -l': 'Number of logical blocks=2097152',
  },
  CDROM: { ...common, 'sg_modes -a': '>> CD audio', sg_get_config: 'Current profile: CD-ROM' },
  LEGACY: { sg_inq: 'HITACHI', 'sg_modes -6 -a': '>> CD device parameters' },
  MO: optical,
  WORM: optical,
  CHANGER: { ...common, 'sg_modes -a': '>> Element address', sg_luns: '0001000000000000' },
};

test.each(Object.entries(decodings))('sg3_utils decodes the pages of %s', async (name, wanted) => {
  // Takes the unit attention that an earlier test may have left.
  await guest.run(`sg_turs $SG_${name}`, { env });
  for (const [command, text] of Object.entries(wanted)) {
    const result = await guest.run(`${command} $SG_${name}`, { env });
    expect(result, command).toMatchObject({ status: 0, stderr: '' });
    expect(result.stdout, command).toContain(text);
    expect(result.stdout, command).not.toMatch(
      /too short|truncated|unexpected|malformed|>>>|\bbad /i,
    );
  }
});

test('sense that came with a status is not reported again', async () => {
  const { stderr } = await guest.run('sg_readcap $SG_CHANGER; sg_requests $SG_CHANGER', { env });
  expect(stderr).toMatch(/Invalid opcode.*Sense key: No Sense/s);
});
