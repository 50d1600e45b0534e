import { describe, expect, test } from 'vitest';
import { attach, fakeClock, ready, repeat, TEST_UNIT_READY } from './support.js';

// The demo disc's tracks start at 0, 0x708, 0x1068, 0x1c20, 0x2454 and 0x2ee0, and end at 0x37aa.
const POSITION = '42 00 40 01 00 00 00 00 10 00';
const PLAY_3_AND_4 = '48 00 00 00 03 01 00 04 01 00';
const PAUSE = '4b 00 00 00 00 00 00 00 00 00';
const RESUME = '4b 00 00 00 00 00 00 00 01 00';
const EJECT = '1b 00 00 00 02 00';
const LOAD = '1b 00 00 00 03 00';
const LOCK = '1e 00 00 00 01 00';
const IDLE = '00 15 00 0c 01 10 01 01 00 00 00 00 00 00 00 00';

describe('the standard drive', () => {
  test.each([
    ['43 00 00 00 00 00 00 00 0c 00', '00 3a 01 06 00 10 01 00 00 00 00 00'],
    [
      '43 02 00 00 00 00 06 03 24 00',
      '00 12 01 06 00 10 06 00 00 02 2a 00 00 10 aa 00 00 03 0c 00',
    ],
    ['43 00 00 00 00 00 aa 03 24 00', '00 0a 01 06 00 10 aa 00 00 00 37 aa'],
    ['43 00 01 00 00 00 00 03 24 00', '00 0a 01 01 00 10 01 00 00 00 00 00'],
    ['43 00 00 00 00 00 00 03 24 40', '00 0a 01 01 00 10 01 00 00 00 00 00'],
    ['43 00 00 00 00 00 00 00 00 00', ''],
    ['43 00 00 00 00 00 07 03 24 00', '05/24/00 @6.7'],
    ['43 00 05 00 00 00 00 03 24 00', '05/24/00 @2.3'],
    [POSITION, IDLE],
    ['42 00 00 01 00 00 00 00 10 00', '00 15 00 00'],
    ['42 00 40 02 00 00 00 00 09 00', '00 15 00 14 02 00 00 00 00'],
    ['42 00 40 03 00 00 02 00 09 00', '00 15 00 14 03 30 02 00 00'],
    ['42 00 40 04 00 00 00 00 10 00', '05/24/00 @3.7'],
    ['25 00 00 00 00 00 00 00 00 00', '00 00 37 a9 00 00 08 00'],
    ['28 00 00 00 00 10 00 00 01 00', '05/64/00'],
    ['28 00 00 00 37 aa 00 00 01 00', '05/21/00'],
    ['2a 00 00 00 00 00 00 00 01 00', '05/20/00'],
    ['1a 08 0d 00 ff 00', '0b 00 00 00 8d 06 00 00 00 3c 00 4b'],
    [PAUSE, '05/2c/00'],
    [RESUME, '05/2c/00'],
    ['45 00 00 00 37 a9 00 00 02 00', '05/21/00'],
    ['45 00 00 00 00 00 00 00 00 00', ''],
    ['47 00 00 00 03 00 00 02 00 00', '05/24/00 @6.7'],
    ['47 00 00 00 3c 00 02 00 00 00', '05/24/00 @4.7'],
    ['47 00 00 00 02 00 00 03 4b 00', '05/24/00 @8.7'],
    ['48 00 00 00 07 01 00 07 01 00', '05/24/00 @4.7'],
    ['48 00 00 00 00 01 00 01 01 00', '05/24/00 @4.7'],
    ['48 00 00 00 03 01 00 02 01 00', '05/24/00 @7.7'],
    ['e5 00 00 00 00 00 00 00 00 00 00 00', '05/20/00'],
  ])('answers %s with %s, and stays idle', async (cdb, reply) => {
    const { ask } = await ready('emu:cdrom');
    expect(await ask(cdb)).toBe(reply);
    expect(await ask(POSITION)).toBe(IDLE);
  });

  test.each([
    PLAY_3_AND_4,
    '45 00 00 00 10 68 00 13 ec 00',
    'a5 00 00 00 10 68 00 00 13 ec 00 00',
    '47 00 00 00 3a 00 02 06 00 00',
  ])('%s follows the clock after its handle has closed', async (play) => {
    const pass = fakeClock();
    const player = await ready('emu:cdrom');
    expect(await player.ask(play)).toBe('');
    await player.close();
    const { ask } = await attach('emu:cdrom');
    pass(2);
    expect(await ask(POSITION)).toBe('00 11 00 0c 01 10 03 01 00 00 10 fe 00 00 00 96');
    pass(39);
    expect(await ask('42 02 40 01 00 00 00 00 10 00')).toBe(
      '00 11 00 0c 01 10 04 01 00 01 27 00 00 00 01 00',
    );
    pass(27);
    const completed = '00 13 00 0c 01 10 04 01 00 00 24 53 00 00 08 33';
    expect([await ask(POSITION), await ask(POSITION)]).toEqual([completed, completed]);
    expect(await ask(RESUME)).toBe('05/2c/00');
  });

  test('pauses, resumes and plays on from where it is', async () => {
    const pass = fakeClock();
    const { ask } = await ready('emu:cdrom');
    await ask(PLAY_3_AND_4);
    pass(1);
    expect([await ask(PAUSE), await ask(PAUSE)]).toEqual(['', '']);
    pass(500);
    expect(await ask(POSITION)).toBe('00 12 00 0c 01 10 03 01 00 00 10 b3 00 00 00 4b');
    expect(await ask(RESUME)).toBe('');
    pass(1);
    expect(await ask('47 00 00 ff ff ff 03 0c 00 00')).toBe('');
    expect(await ask(POSITION)).toBe('00 11 00 0c 01 10 03 01 00 00 10 fe 00 00 00 96');
  });

  test('plays to the end when the last track is past it', async () => {
    const pass = fakeClock();
    const { ask } = await ready('emu:cdrom');
    await ask('48 00 00 00 05 01 00 63 63 00');
    pass(1000);
    expect(await ask('42 00 40 01 00 00 00 00 0c 00')).toBe('00 13 00 0c 01 10 06 01 00 00 37 a9');
  });

  test.each(['4e 00 00 00 00 00 00 00 00 00', '1b 00 00 00 00 00'])('%s stops it', async (stop) => {
    const { ask } = await ready('emu:cdrom');
    await ask(PLAY_3_AND_4);
    expect(await ask(stop)).toBe('');
    expect(await ask(POSITION)).toBe(IDLE);
  });
});

describe.each([
  ['emu:cdrom', '02/3a/02'],
  ['emu:legacy-cdrom', '02/3a/00'],
])('the tray of %s', (name, empty) => {
  test('opens, and reports the change when it closes', async () => {
    const one = await ready(name);
    const other = await ready(name);
    expect([await one.ask(LOAD), await one.ask(TEST_UNIT_READY)]).toEqual(['', '']);
    expect(await one.ask(EJECT)).toBe('');
    for (const cdb of [TEST_UNIT_READY, '25 00 00 00 00 00 00 00 00 00', '1b 00 00 00 01 00']) {
      expect(await other.ask(cdb)).toBe(empty);
    }
    expect(await one.ask(LOAD)).toBe('');
    expect(await other.ask(TEST_UNIT_READY)).toBe('06/28/00');
    expect(await one.ask(TEST_UNIT_READY)).toBe('');
  });

  test('stays locked after the handle has closed', async () => {
    const locker = await ready(name);
    await locker.ask(LOCK);
    await locker.close();
    const { ask } = await attach(name);
    expect(await ask(EJECT)).toBe('05/53/02');
    expect([await ask('1e 00 00 00 00 00'), await ask(EJECT)]).toEqual(['', '']);
  });
});

describe('the 1988 drive', () => {
  const STATUS = 'e5 00 00 00 00 00 00 00 00 00 00 00';
  const VENDOR_PAUSE = 'e1 00 00 00 00 00 00 00 00 00 00 00';
  const PLAY_TRACKS = 'e2 01 03 00 00 00 00 04 00 00 00 00';

  test.each([
    ['e3 00 00 00 00 00 00 00 00 00 03 00', '01 01 06'],
    [
      'e3 00 00 00 00 00 00 00 00 01 00 00',
      '01 01 06 03 0c 00 00 02 00 00 1a 00 00 3a 00 01 26 00 02 06 00 02 2a 00',
    ],
    [VENDOR_PAUSE, '00 00 00'],
    ['1b 00 00 00 01 00', ''],
    ['e2 00 01 00 00 00 00 01 00 00 00 00', '05/24/00 @1.0'],
    ['e2 01 01 00 00 00 00 07 00 00 00 00', '05/24/00 @7.7'],
    ['e2 01 02 00 00 00 00 01 00 00 00 00', '05/24/00 @7.7'],
    ['e0 01 00 02 00 00 00 09 00 00 00 00', '05/21/00'],
    ['e4 00 00 00 00 00 00 00 00 00 00 00', ''],
    ['e4 00 00 00 00 00 10 00 00 00 01 00', '05/24/00 @6.4'],
    [PLAY_3_AND_4, '05/20/00'],
    [POSITION, '05/20/00'],
  ])('answers %s with %s, and stays idle', async (cdb, reply) => {
    const { ask } = await ready('emu:legacy-cdrom');
    expect(await ask(cdb)).toBe(reply);
    expect(await ask(STATUS)).toBe(repeat('00', 11));
  });

  test('keeps the place of a pause, to be played from again', async () => {
    const pass = fakeClock();
    const { ask } = await ready('emu:legacy-cdrom');
    await ask(PLAY_TRACKS);
    pass(3);
    expect(await ask(VENDOR_PAUSE)).toBe('01 01 00');
    pass(60);
    const later = await attach('emu:legacy-cdrom');
    expect(await later.ask(STATUS)).toBe('00 01 03 00 00 03 00 00 01 01 00');
    expect(await later.ask('e0 01 01 01 00 00 00 02 06 00 00 00')).toBe('');
    pass(38);
    expect(await ask(STATUS)).toBe('01 01 04 00 00 01 00 00 01 27 00');
    pass(27);
    expect(await ask(STATUS)).toBe(repeat('00', 11));
  });

  test.each(['00', 'e0'])('ejects with %s in byte 6, unless locked', async (byte) => {
    const { ask } = await ready('emu:legacy-cdrom');
    const eject = `e4 00 00 00 00 00 ${byte} 00 00 00 01 00`;
    await ask(PLAY_TRACKS);
    await ask(LOCK);
    expect(await ask(eject)).toBe('05/53/02');
    await ask('1e 00 00 00 00 00');
    expect([await ask(eject), await ask(STATUS)]).toEqual(['', '02/3a/00']);
    await ask(LOAD);
    expect([await ask(STATUS), await ask(STATUS)]).toEqual(['06/28/00', repeat('00', 11)]);
  });
});
