// `scsi changer` against a changer that we did not write, with mtx as the witness.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { locate } from './harness/host-tools.js';
import { bootGuest } from './harness/index.js';
import { startTgt } from './harness/tgt.js';

const folder = mkdtempSync(join(tmpdir(), 'scsi-tgt-'));
let tgt: Awaited<ReturnType<typeof startTgt>>;
let guest: Awaited<ReturnType<typeof bootGuest>>;

/** Two drives, 300 slots with three cartridges, and two mail slots at lower addresses. */
function buildLibrary() {
  for (const lun of [1, 2]) tgt.unit(lun, '--op new --device-type cd');
  writeFileSync(join(folder, 'smc'), Buffer.alloc(1024));
  tgt.unit(3, `--op new --device-type changer --backing-store ${folder}/smc`);
  const cartridges = { 1000: 'AAA001', 1001: 'BBB002', 1299: 'ZZZ300' };
  for (const tag of Object.values(cartridges))
    writeFileSync(join(folder, tag), Buffer.alloc(1 << 20));
  for (const parameters of [
    `media_home=${folder}`,
    'element_type=1,start_address=16,quantity=1',
    'element_type=2,start_address=1000,quantity=300',
    'element_type=3,start_address=32,quantity=2',
    'element_type=4,start_address=500,quantity=2',
    'element_type=4,address=500,tid=1,lun=1',
    'element_type=4,address=501,tid=1,lun=2',
    ...Object.entries(cartridges).map(
      ([address, tag]) => `element_type=2,address=${address},barcode=${tag},sides=1`,
    ),
  ]) {
    tgt.unit(3, `--op update --params ${parameters}`);
  }
}

beforeAll(async () => {
  if (!locate('mtx')) throw new Error('Run: apt-get install mtx');
  tgt = await startTgt(folder);
  buildLibrary();
  guest = await bootGuest({ iscsi: [tgt.url(3)] });
});

afterAll(async () => {
  await guest?.stop();
  tgt?.stop();
  rmSync(folder, { recursive: true, force: true });
});

const changer = (verb, rest = '') => guest.run(`scsi changer ${verb} $SG_ISCSI0 ${rest} --json`);

async function mtxStatus() {
  const text = await guest.check('mtx -f $SG_ISCSI0 status');
  const lines = text.matchAll(
    /(Data Transfer|Storage) Element (\d+)( IMPORT\/EXPORT)?:(Full|Empty)(.*)/g,
  );
  return [...lines].map(([, type, number, mail, state, rest]) => ({
    kind: type === 'Storage' ? (mail ? 'mail' : 'storage') : 'drive',
    number: Number(number),
    full: state === 'Full',
    tag: /VolumeTag ?= ?(\w+)/.exec(rest)?.[1],
    from: Number(/Element (\d+) Loaded/.exec(rest)?.[1]) || undefined,
  }));
}

/** Gives the full elements, once both programs are seen to say the same of all. */
async function agreed(verb) {
  const { drives, slots } = (await changer(verb)).json;
  const ours = [...drives, ...slots].map(({ kind, number, full, volume_tag, source_slot }) => ({
    kind,
    number,
    full,
    tag: volume_tag,
    from: kind === 'drive' ? source_slot : undefined,
  }));
  expect(ours).toHaveLength(304);
  expect(ours).toEqual(await mtxStatus());
  return ours.filter(({ full }) => full).map(({ kind, number, tag }) => `${kind} ${number} ${tag}`);
}

test("it agrees with mtx on tgt's changer, before and after moves by each", async () => {
  const succeeds = async (verb, rest) =>
    expect(await changer(verb, rest)).toMatchObject({ status: 0, stderr: '' });
  expect(await agreed('status')).toEqual([
    'storage 1 AAA001',
    'storage 2 BBB002',
    'storage 300 ZZZ300',
  ]);

  // tgt has no EXCHANGE MEDIUM.
  await succeeds('exchange', '1 300');
  await succeeds('load', '300 1');
  await succeeds('move', '2 302');
  expect(await agreed('status')).toEqual(['drive 1 AAA001', 'storage 1 ZZZ300', 'mail 302 BBB002']);

  const full = await changer('load', '1 1');
  expect(full.status).toBe(5);
  expect(full.json.error.message).toMatch(/^drive 1 of \S+ is full: it holds AAA001$/);
  expect((await changer('unload')).json.error.message).toMatch(/^drive 0 of \S+ is empty$/);

  await guest.check('mtx -f $SG_ISCSI0 load 1 0');
  await succeeds('unload', '--drive 1');
  expect(await agreed('inventory')).toEqual([
    'drive 0 ZZZ300',
    'storage 300 AAA001',
    'mail 302 BBB002',
  ]);
});
