import { expect, test } from 'vitest';
import { askSense } from '../../src/tools/inquiry/sense.js';
import { bytes } from '../support/index.js';
import { checkCondition, scripted } from '../support/scripted.js';

const ask = async (answer) => askSense((await scripted({ 3: answer })).device);

test('"no sense" counts as the answer, even with CHECK CONDITION', async () => {
  expect(await ask(checkCondition('00/00/00'))).toMatchObject({ key: 0, asc: 0, ascq: 0 });
});

test('any other CHECK CONDITION is a failure of the command', async () => {
  await expect(ask(checkCondition('05/24/00'))).rejects.toMatchObject({ sense: { asc: 0x24 } });
});

test('a reply that is not sense data is refused', async () => {
  await expect(ask(bytes('ff'))).rejects.toThrow('is not sense data');
});
