// The MMC side of the CD drive, on discs that the demo disc is not.
import { expect, test } from 'vitest';
import { cdromUnit } from '../../src/emulator/targets/cd/cdrom.js';
import { memoryStore } from '../../src/emulator/targets/state.js';
import * as c from '../../src/protocol/commands/index.js';
import { bytes, hex } from '../support/index.js';
import { fakeClock, repeat, TEST_UNIT_READY, text } from './support.js';

/** Each byte is its offset, but for the mode and subheader. Sector 101 is of form 2. */
function sector(lba) {
  const raw = Uint8Array.from({ length: 2352 }, (_, at) => at % 251);
  if (lba < 100) raw[15] = 1;
  else if (lba < 200)
    raw.set(bytes(lba === 101 ? '02 00002000 00002000' : '02 00000800 00000800'), 15);
  return raw;
}

const mixed = {
  tracks: [
    { number: 1, type: 'data', start: 0, length: 100, pregap: 150 },
    { number: 2, type: 'data', mode: 2, start: 100, length: 100, pregap: 0 },
    {
      number: 3,
      type: 'audio',
      start: 350,
      length: 400,
      pregap: 150,
      flags: 3,
      indexes: [500, 600],
      isrc: 'GBAYE6900531',
      title: 'Été ☃',
    },
    { number: 4, type: 'data', mode: 2, start: 12_150, length: 300, pregap: 11_400 },
  ],
  leadOut: 12_450,
  catalog: '0123456789012',
  title: 'A long album title',
  readSectors(lba, into) {
    for (let at = 0; at < into.length; at += 2352) into.set(sector(lba + at / 2352), at);
  },
};

function drive(disc = mixed) {
  const tray = { disc };
  const store = memoryStore();
  const identity = { vendor: 'V', product: 'P', revision: '1', serial: '1' };
  const unit = cdromUnit({ identity, store, luns: () => [0] }, () => tray.disc);
  const ask = (cdb, out?) => {
    try {
      const reply = unit.execute(bytes(cdb), 'a');
      return hex((out ? reply.receive(bytes(out)) : reply) ?? []);
    } catch (error) {
      if (!error.sense) throw error;
      return hex([error.sense.key, error.sense.asc, error.sense.ascq]).replaceAll(' ', '/');
    }
  };
  const send = (builder, fields?) => {
    const { cdb, declaration } = builder(fields);
    return declaration.decode(unit.execute(cdb, 'a'), builder.parse(cdb));
  };
  ask(TEST_UNIT_READY);
  return { ask, send, tray, store };
}

const spaced = (reply) => (reply.includes('/') ? reply : hex(bytes(reply)));

test.each([
  ['be 00 00000005 000001 f8 00 00', 5, 0, 2352],
  ['be 08 00000005 000001 10 00 00', 5, 16, 2064],
  ['be 00 00000005 000001 58 00 00', 5, 16, 2352],
  ['be 00 00000005 000001 a0 00 00', 5, 0, 16],
  ['be 10 00000064 000001 10 00 00', 100, 24, 2072],
  ['be 0c 00000064 000001 10 00 00', 100, 16, 2352],
  ['be 14 00000065 000001 50 00 00', 101, 16, 2348],
  ['be 04 0000015e 000001 10 00 00', 350, 0, 2352],
  ['be 02 0000015e 000001 f8 00 00', 350, 0, 2352],
  ['b9 00 00 000205 000206 30 00 00', 5, 12, 2064],
])('%s gives part of sector %i, from %i to %i', (cdb, lba, start, end) => {
  expect(drive().ask(cdb)).toBe(hex(sector(lba).subarray(start, end)));
});

test('each sector is followed by its C2 bits, then its sub-channel', () => {
  const reply = bytes(drive().ask('be 04 0000015d 000002 12 02 00'));
  expect(reply).toHaveLength(2 * 2662);
  expect(hex(reply.subarray(2352, 2656))).toBe(
    `${repeat('00', 294)} 31 03 00 00 00 01 00 00 06 49`,
  );
  expect(hex(reply.subarray(-16, -6))).toBe('31 03 01 00 00 00 00 00 06 50');
  expect([reply[2661], reply.at(-1)]).toEqual([0x80, 0]);
});

test('Q has its CRC, and the raw sub-channel holds the same bits', () => {
  const { ask } = drive();
  const q = ask('be 00 00000000 000001 00 02 00');
  expect(q).toBe('41 01 01 00 00 00 00 00 02 00 28 32 00 00 00 00');
  const raw = bytes(ask('be 00 00000000 000001 00 01 00'));
  const bits = Array.from(raw, (byte) => (byte >> 6) & 1).join('');
  expect(hex(bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2)))).toBe(q.slice(0, 35));
});

test.each([
  ['audio asked of data', 'be 04 00000005 000001 10 00 00', '05/64/00'],
  ['data asked of audio', 'be 08 0000015e 000001 10 00 00', '05/64/00'],
  ['parts that do not touch', 'be 00 00000005 000001 90 00 00', '05/24/00'],
  ['a reserved sector type', 'be 18 00000005 000001 10 00 00', '05/24/00'],
  ['a reserved sub-channel', 'be 00 00000005 000001 10 03 00', '05/24/00'],
  ['a read past the end', 'be 00 000030a1 000002 10 00 00', '05/21/00'],
  ['a read of nothing', 'be 00 00000005 000000 f8 00 00', ''],
  ['times in the wrong order', 'b9 00 00 000206 000205 10 00 00', '05/24/00'],
  ['READ(10) of form 2', '28 00 00000065 00 0001 00', '05/64/00'],
  ['a header', '44 02 00000064 00 0008 00', '02000000 00000319'],
  ['the header of audio', '44 00 0000015e 00 0008 00', '05/64/00'],
  ['the last session', '43 00 01 000000 00 000c 00', '000a0102 00140400 00002f76'],
  ['control flags', '43 00 00 000000 03 000c 00', '001a0104 00130300 0000015e'],
  [
    'the full TOC from session 2',
    '43 02 02 000000 02 0100 00',
    '002e0102 021400a0 00000000 042000 021400a1 00000000 040000 021400a2 00000000 023000 02140004 00000000 022c00',
  ],
  ['a session too many', '43 02 02 000000 03 0100 00', '05/24/00'],
  [
    'the catalogue number',
    '42 00 40 02 0000 00 0018 00',
    `00150014 02000000 80 ${text('0123456789012')} 0000`,
  ],
  ['an ISRC', '42 00 40 03 0000 03 0018 00', `00150014 03330300 80 ${text('GBAYE6900531')} 000000`],
  ['disc information', '51 000000000000 000a 00', '0020 0e 01 02 04 04 20 20 00'],
  ['one feature', '46 02 0010 000000 0100 00', '00000010 00000008 00100108 00000800 00010100'],
  ['an unknown class of event', '4a 01 0000 02 0000 0008 00', '0002 80 10'],
  ['events that are not polled', '4a 00 0000 10 0000 0008 00', '05/24/00'],
  ['a speed', 'bb 00 02c2 ffff 000000000000', ''],
  ['a seek past the end', '2b 00 000030a2 000000 00', '05/21/00'],
  ['the audio page', '1a 08 0e 00 ff 00', '13000000 8e0e 04 00000000 4b 01ff02ff 00000000'],
  ['the capabilities', '1a 08 2a 00 0e 00', '19000000 2a14 0300 7177 2903 1b90'],
  ['a play that enters data', '45 00 0000015e 00 2e19 00', '05/64/00'],
])('%s', (_, cdb, reply) => expect(drive().ask(cdb)).toBe(spaced(reply)));

test("takes cdparanoia's block descriptor", () => {
  expect(drive().ask('15 10 00 00 0c 00', '00000008 00000000 00000800')).toBe('');
});

test('plays and reports indexes, and a seek ends the play', () => {
  const wait = fakeClock();
  const { ask, send } = drive();
  expect(ask('48 000000 03 02 00 03 02 00')).toBe('');
  expect(send(c.readSubChannel)).toMatchObject({ audioStatus: 0x11, index: 2, absolute: 500 });
  wait(9);
  expect(send(c.readSubChannel)).toMatchObject({ audioStatus: 0x13, absolute: 599 });
  ask('2b 00 00000258 000000 00');
  expect(send(c.readSubChannel)).toMatchObject({ audioStatus: 0x15, index: 3, absolute: 600 });
  expect(ask('4b 00000000000000 01 00')).toBe('05/2c/00');
});

test('a play up to a data track ends where its pregap begins', () => {
  const wait = fakeClock();
  const { ask, send } = drive();
  expect(ask('45 00 0000015e 00 2e18 00')).toBe('');
  wait(60);
  expect(send(c.readSubChannel)).toMatchObject({ audioStatus: 0x13, absolute: 749 });
});

test('titles are CD-TEXT, cut to fit if they must be', () => {
  const packs = (disc) =>
    Buffer.from(drive(disc).send(c.readToc, { format: 5, allocationLength: 8000 }).data);
  const short = packs(mixed);
  expect(short.toString('latin1', 0, 16)).toBe('\x80\0\0\0A long album');
  expect(short.toString('latin1', 18, 34)).toBe('\x80\0\x01\x0c title\0\0\0Été');
  expect(short.toString('latin1', 36, 43)).toBe('\x80\x03\x02\x03 ?\0');
  const tracks = Array.from({ length: 99 }, (_, at) => ({
    ...{ number: at + 1, type: 'audio', start: at, length: 1, pregap: 0 },
    ...{ title: 't'.repeat(80), performer: 'p'.repeat(80) },
  }));
  expect(packs({ ...mixed, tracks }).length / 18).toSatisfy((n) => n > 240 && n <= 256);
});

test('an empty drive says so, and each change of disc is one event', () => {
  const { ask, send, tray, store } = drive();
  const event = () => ask('4a 01 0000 10 0000 0008 00').slice(12, 17);
  expect(event()).toBe('00 02');
  tray.disc = undefined;
  expect([ask(TEST_UNIT_READY), event(), event()]).toEqual(['02/3a/00', '03 00', '00 00']);
  const { profile, features } = send(c.getConfiguration, { requestType: 1 });
  expect([profile, features.map(({ code }) => code)]).toEqual([0, [0, 1, 2, 3]]);
  tray.disc = mixed;
  expect([event(), event()]).toEqual(['02 02', '00 02']);
  store.update((state) => state.events.medium++);
  expect([event(), ask(TEST_UNIT_READY)]).toEqual(['02 02', '06/28/00']);
  ask('1b 00 00 00 02 00');
  expect(send(c.getEventStatus)).toMatchObject({ event: 3, mediumPresent: false, trayOpen: true });
});

test('READ TRACK INFORMATION finds a track by number, address or session', () => {
  const { ask, send, tray } = drive();
  expect(hex(c.readTrackInformation({ address: 3 }).cdb)).toBe('52 01 00 00 00 03 00 00 24 00');
  expect(bytes(ask('52 01 00000003 00 00ff 00'))).toEqual(
    bytes('0022 03 01 00 03 0f 00 0000015e 00000000 00000000 00000000 00000190 00000000 00000000'),
  );
  expect(ask('52 00 00000063 00 0008 00')).toBe('00 22 01 01 00 04 01 00');
  expect(ask('52 00 00000064 00 0008 00')).toBe('00 22 02 01 00 04 02 00');
  expect(send(c.readTrackInformation, { addressType: 2, address: 2 })).toEqual({
    track: 4,
    session: 2,
    trackMode: 4,
    blank: false,
    dataMode: 2,
    start: 12_150,
    blocks: 300,
  });
  for (const absent of ['01 00000000', '01 00000005', '02 00000000', '02 00000003', '03 00000001'])
    expect(ask(`52 ${absent} 00 0024 00`)).toBe('05/24/00');
  expect(ask('52 00 000030a2 00 0024 00')).toBe('05/21/00');
  tray.disc = undefined;
  expect(ask('52 01 00000001 00 0024 00')).toBe('02/3a/00');
});

test('replies are decoded', () => {
  const { send } = drive();
  expect(send(c.readHeader, { lba: 100, msf: true })).toEqual({ mode: 2, lba: 100 });
  expect(send(c.readDiscInformation)).toMatchObject({ discStatus: 2, sessions: 2, lastTrack: 4 });
  expect(send(c.readToc, { format: 2 }).sessionEnds).toEqual([750, 12_450]);
});
