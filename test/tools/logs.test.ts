import { expect, test } from 'vitest';
import { readLogs } from '../../src/tools/logs/index.js';
import { expectGranted } from '../support/grants.js';
import { bytes } from '../support/index.js';
import { generatedPages, logPage } from '../support/log-pages.js';
import { checkCondition, scripted } from '../support/scripted.js';
import { scsi } from '../support/warm.js';

const { temperature, environment, exceptions } = generatedPages;
const refusal = checkCondition('05/24/00');
const withPages = (...pages) =>
  scripted({
    77: ({ cdb }) =>
      pages.find((page) => (page[0] & 0x3f) === (cdb[2] & 0x3f) && page[1] === cdb[3]) ?? refusal,
  });
const names = (pages) => pages.map(({ name, page }) => name ?? page);

test.each(['exceptions', 'IE', '0x2f', 47])(
  'the page %s: its header, then an even length',
  async (page) => {
    const { device, sent } = await withPages(exceptions);
    expect(await readLogs(device, { page })).toMatchObject([{ bytes: exceptions }]);
    expect(sent).toEqual(['4d 00 6f 00 00 00 00 00 04 00', '4d 00 6f 00 00 00 00 00 0c 00']);
  },
);

test('reads what either list names, once, and goes on past a refusal', async () => {
  const { device } = await withPages(
    logPage(0, 0, [0, 3, 0x0d, 0x37]),
    logPage(0, 0xff, [0, 0, 0, 0xff, 0x0d, 0, 0x0d, 1, 0x0d, 0xff]),
    temperature,
    environment,
    logPage(0x37, 0, [1]),
  );
  expect(names(await readLogs(device))).toEqual([
    'supported',
    'supported-subpages',
    'temperature',
    'environment',
    0x37,
  ]);
});

test('a device that ignores the subpage is not misread', async () => {
  const { device } = await scripted({
    77: ({ cdb }) => (cdb[2] & 0x3f ? temperature : logPage(0, 0, [0, 0x0d])),
  });
  expect(names(await readLogs(device))).toEqual(['supported', 'temperature']);
  await expect(readLogs(device, { page: 'enr' })).rejects.toThrow(/not the log page 0x0d,0x01/);
});

test('a page longer than the adapter can carry is marked as cut', async () => {
  const { device } = await withPages(logPage(0x37, 0, Array(5000).fill(1)));
  expect(await readLogs(device, { page: 0x37 })).toMatchObject([{ truncated: true }]);
});

test('an empty answer and a hardware error are failures', async () => {
  await expect(readLogs((await scripted({ 77: bytes('') })).device)).rejects.toMatchObject({
    code: 'EBADMSG',
  });
  const failing = await scripted({
    77: ({ cdb }) => (cdb[2] & 0x3f ? checkCondition('04/44/00') : logPage(0, 0, [0x0d])),
  });
  await expect(readLogs(failing.device)).rejects.toMatchObject({ sense: { key: 4 } });
});

test('the grant of logs covers it', () =>
  expectGranted('logs', 'emu:disk', (disk) => readLogs(disk)));

test('the command prints text and JSON', () => {
  expect(scsi('logs emu:disk').stdout).toMatch(/^ {2}0x0d +temperature$.*^ {2}current +\d+ °C$/ms);
  expect(scsi('logs emu:disk -p temp --json').json.pages).toMatchObject([
    { page: 13, subpage: 0, name: 'temperature', fields: { current_celsius: expect.any(Number) } },
  ]);
});

test.each([
  ['emu:disk -p 0x3b', 5, /does not have the log page "0x3b"/],
  ['emu:disk -p warmth', 1, /no page "warmth".*temperature/s],
  ['emu:legacy-cdrom', 9, /keeps no logs/],
])('logs %s says what is wrong', (words, status, message) => {
  expect(scsi(`logs ${words}`)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});
