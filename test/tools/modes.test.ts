import { describe, expect, test } from 'vitest';
import { getModeFields, open, readModes, setModeFields } from '../../src/index.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex } from '../support/index.js';
import { checkCondition, inquiryData, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const noSuchCommand = checkCondition('05/20/00');
const badField = checkCondition('05/24/00');

/** A SCSI-2 unit with one page, no saved values, and only the commands of these opcodes. */
async function oldUnit(
  opcodes,
  { deaf = false, mask = '08 0a 04 30 0000 0000 0000 0000', type = 0 } = {},
) {
  let page = bytes('08 0a 04 00 ffff 0000 0000 0000');
  const lists = [];
  const sense =
    (header) =>
    ({ cdb }) => {
      if (cdb[3] !== 0 || ![8, 0x3f].includes(cdb[2] & 0x3f) || cdb[2] >> 6 === 3) return badField;
      if (cdb[2] >> 6 === 1 && !mask) return badField;
      return bytes(`${header} 00000100 00000200 ${cdb[2] >> 6 === 1 ? mask : hex(page)}`);
    };
  const select = ({ data }) => {
    lists.push(hex(data));
    if (!deaf) page = data.slice(-12);
  };
  const all = {
    26: sense('17 00 90 08'),
    90: sense('001a 00 90 0000 0008'),
    21: select,
    85: select,
  };
  const answers = Object.entries(all).map(([code, answer]) => [
    code,
    opcodes.includes(Number(code)) ? answer : noSuchCommand,
  ]);
  return {
    ...(await scripted({ 18: inquiryData({ type }), ...Object.fromEntries(answers) })),
    lists,
  };
}

describe('devices with quirks', () => {
  test('all pages come from a unit with no 10-byte form, subpages or saved values', async () => {
    const { device } = await oldUnit([0x1a]);
    const { form, pages, writeProtected } = await readModes(device);
    expect([form, writeProtected, pages.length]).toEqual([6, true, 1]);
    expect(pages[0].fields.find(({ name }) => name === 'WCE')).toEqual({
      name: 'WCE',
      description: 'Write cache on',
      current: 1,
      changeable: 1,
      default: 1,
    });
  });

  test.each([
    [[0x1a, 0x15], '00 00 00 00'],
    [[0x5a, 0x15], '00 00 00 00'],
    [[0x1a, 0x55], '00 00 00 00 00 00 00 00'],
    [[0x5a, 0x55], '00 00 00 00 00 00 00 00'],
  ])('with opcodes %j, only the page goes back', async (opcodes, header) => {
    const { device, lists } = await oldUnit(opcodes);
    expect(await setModeFields(device, { wce: 0 })).toMatchObject([{ name: 'WCE', current: 0 }]);
    expect(lists).toEqual([`${header} 08 0a 00 00 ff ff 00 00 00 00 00 00`]);
  });

  test('a tape drive keeps its buffering', async () => {
    const { device, lists } = await oldUnit([0x1a, 0x15], { type: 1 });
    await setModeFields(device, { WCE: 0 });
    expect(lists[0]).toMatch(/^00 00 10 00 08/);
  });

  test('protecting a tape for ever is confirmed first', async () => {
    const sense = ({ cdb }) =>
      bytes(`13 00 10 00 10 0e ${'00'.repeat(13)} 0${cdb[2] >> 6 === 1 ? 1 : 0}`);
    const { device, sent } = await scripted({
      18: inquiryData({ type: 1 }),
      26: sense,
      90: noSuchCommand,
    });
    const confirm = () => Promise.reject(new Error('declined'));
    await expect(setModeFields(device, { PRMWP: 1 }, { confirm })).rejects.toThrow('declined');
    expect(sent.filter((cdb) => /^[15]5/.test(cdb))).toEqual([]);
  });

  test('a unit that gives no mask is left to judge', async () => {
    const { device } = await oldUnit([0x1a, 0x15], { mask: '' });
    expect(await setModeFields(device, { RCD: 1 })).toMatchObject([{ current: 1 }]);
  });

  test('a setting that is ignored is an error', async () => {
    const { device } = await oldUnit([0x1a, 0x15], { deaf: true });
    await expect(setModeFields(device, { WCE: 0 })).rejects.toThrow('WCE is 1, not 0');
  });

  test.each([
    [{ WCE: 0, RCD: 1 }, {}, 'not changeable'],
    [{ DRRP: 4 }, {}, 'only its bits 0x3'],
    [{ WCE: 0, NCS: 1 }, {}, 'has no field NCS'],
    [{ WCE: 0, IDLE_A: 1 }, {}, 'has no mode page 0x1a'],
    [{ WCE: 0.5 }, {}, 'from 0 to 1'],
    [{ WCE: 0 }, { save: true }, 'cannot save'],
  ])('%j %j writes nothing', async (values, options, message) => {
    const { device, lists } = await oldUnit([0x1a, 0x15]);
    await expect(setModeFields(device, values, options)).rejects.toThrow(message);
    expect(lists).toEqual([]);
  });

  test('another page in the reply is not taken for the one asked for', async () => {
    const { device } = await scripted({
      90: bytes('000a 0000 0000 0000 0102 0400'),
      26: noSuchCommand,
    });
    await expect(getModeFields(device, ['WCE'])).rejects.toThrow('leaves that page out');
  });

  test('a page that is cut short is not written back', async () => {
    const { device } = await scripted({ 90: bytes('001a 0000 0000 0000 0812 0400') });
    await expect(setModeFields(device, { WCE: 0 })).rejects.toThrow('cut its caching page short');
  });
});

test('caching and power are set on a disk in use, and other pages are not', async () => {
  await using device = await open('emu:disk');
  await using other = await open('emu:disk');
  await setModeFields(device, { WCE: 0, STANDBY: 1, SZCT: 600 });
  await expect(setModeFields(device, { RCD: 1, PER: 1 })).rejects.toMatchObject({ code: 'EBUSY' });
  const fields = await getModeFields(other, ['WCE', 'STANDBY_Z', 'SZCT', 'RCD', 'PER']);
  expect(fields.map(({ current }) => current)).toEqual([0, 1, 600, 0, 0]);
});

describe('grants', () => {
  test.each(['disk', 'cdrom', 'legacy-cdrom', 'mo', 'worm', 'changer'])(
    'modes reads emu:%s',
    (unit) => expectGranted('modes', `emu:${unit}`, readModes),
  );

  test('modes-set covers caching and power', () =>
    expectGranted('modes-set', 'emu:disk', (device) =>
      setModeFields(device, { WCE: 0, IACT: 50 }, { save: true }),
    ));

  test.each([
    ['modes', { WCE: 0 }, '55 10 00 00 00 00 00 00 1c 00'],
    ['modes-set', { PER: 1 }, 'exclusive hold'],
  ])('%s does not allow %j', async (tool, values, what) => {
    const { denied } = await underGrant(tool, 'emu:disk', (device) =>
      setModeFields(device, values),
    );
    expect(denied).toEqual([what]);
  });
});

describe('the command', () => {
  test('shows a page in four columns', () => {
    const { stdout } = scsi('modes emu:disk --page ca');
    expect(stdout).toMatch(/Caching \[0x08\]\n {2}field +current +changeable +default +saved\n/);
    expect(stdout).toMatch(/WCE +1 +yes +1 +1 +Write cache on/);
  });

  test('a setting lasts, and is saved only on request', () => {
    expect(scsi('modes emu:disk --set WCE=0 --save').status).toBe(0);
    expect(scsi('modes emu:disk --set rcd,RRC=0x10 --set WRC=11h').status).toBe(0);
    expect(scsi('modes emu:disk --get WCE,RCD,RRC,WRC --json').json.settings).toMatchObject([
      { name: 'WCE', current: 0, default: 1, saved: 0 },
      { name: 'RCD', current: 1, saved: 0 },
      { name: 'RRC', current: 16, changeable: 255 },
      { name: 'WRC', current: 17 },
    ]);
  });

  test.each([
    ['--get NOPE', 1, 'no mode field "NOPE"'],
    ['--get EJECT', 1, 'not for the type'],
    ['--set WCE=2', 1, 'from 0 to 1, not 2'],
    ['--set WCE=off', 1, 'WCE=NUMBER'],
    ['--set WCE=0,wce=1', 1, 'more than once'],
    ['--set NOH=16', 1, 'Add --yes'],
    ['--set WCE=0 --hex', 1, 'does not go with'],
    ['--save', 1, 'goes with --set'],
    ['--page 0x30', 5, 'has no mode page 0x30'],
  ])('%s is refused', (words, status, message) => {
    expect(scsi(`modes emu:disk ${words}`)).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  });
});
