import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { DeviceType } from '../../src/protocol/device-type.js';
import { modeLayouts } from '../../src/protocol/pages/modes/catalog.js';
import { decodeModeReplies } from '../../src/protocol/pages/modes/index.js';
import { hex, scsi } from '../support/index.js';
import { ourValues, sdparmValues } from '../support/sdparm.js';

const sdparm = (input, ...args) =>
  sdparmValues(
    execFileSync('sdparm', ['--inhex=-', '--all', ...args], {
      input,
      encoding: 'utf8',
      stdio: 'pipe',
    }),
  );

const known = modeLayouts.filter(({ name }) => !['cd-parameters', 'cd-audio'].includes(name));

test.each(known)(
  'random $title pages decode as in sdparm',
  ({ page, subpage, types, sasByte, records }) => {
    const deviceType = DeviceType[types?.[0] ?? 'disk'];
    for (let seed = 0; seed < 16; seed++) {
      const data = createHash('shake128', { outputLength: 104 }).update(`${seed}`).digest();
      data.set(subpage ? [0x40 | page, subpage, 0, 100] : [page, 102]);
      if (page === 0x19) data[sasByte ?? 2] = (data[sasByte ?? 2] & 0xf0) | (sasByte ? 6 : 5);
      if (records) data[records.countByte] = 2;
      const reply = Uint8Array.of(0, 110, 0, 0, 0, 0, 0, 0, ...data);
      const ours = ourValues(decodeModeReplies(reply, { deviceType })[0].pages);
      expect(Object.keys(ours)).not.toEqual([]);
      expect(ours).toEqual(
        sdparm(hex(reply), `--pdt=${deviceType}`, ...(sasByte ? ['--transport=sas'] : [])),
      );
    }
  },
);

test.each([
  ['disk', 0],
  ['cdrom', 5],
])('sdparm reads the --hex of emu:%s', (unit, type) => {
  const { pages } = scsi(`modes emu:${unit} --json`).json;
  const shared = pages.filter((page) => known.some(({ name }) => name === page.name));
  expect(shared.length).toBeGreaterThan(1);
  expect(sdparm(scsi(`modes emu:${unit} --hex`).stdout, `--pdt=${type}`)).toEqual(
    ourValues(shared.map(({ settings, ...page }) => ({ ...page, fields: settings }))),
  );
});
