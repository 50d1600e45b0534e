import { expect, test } from 'vitest';
import { addFault, erase, exitEraseFailure } from '../../../src/index.js';
import { changesBy, changesByUs, inGuest, useUnit } from './rig.js';

useUnit('sanitize', { type: 'disk', size: 2 ** 20 });

/** The rest are the marks of our proof and their flush; sg_sanitize proves nothing. */
const sanitizesIn = (sent) => sent.filter(({ cdb }) => !/^(2a|35)/.test(cdb));

// It is given --ause, which we always set so that --exit-failure can release a drive.
// With --early it sends the same, and does not sleep a minute before it first looks.
test.each([
  ['sanitize-crypto', '--crypto'],
  ['sanitize-block', '--block'],
  ['sanitize-overwrite', '--overwrite --zero --ipl=4'],
] as const)('%s is what sg_sanitize %s sends', async (method, flags) => {
  const theirs = await changesBy(`sg_sanitize --quick --early --ause ${flags} $SG_SANITIZE`);
  const ours = await changesByUs('sanitize', async (device) =>
    expect((await erase(device, { method })).verified).toBe(true),
  );
  expect(theirs).toHaveLength(1);
  expect(sanitizesIn(ours)).toEqual(theirs);
  await inGuest('until sg_turs $SG_SANITIZE; do sleep 0.3; done');
});

// With --wait it leaves IMMED clear, as we do for a command that takes no time.
test('leaving a failed sanitize is what sg_sanitize --fail sends', async () => {
  const theirs = await changesBy('sg_sanitize --quick --wait --fail $SG_SANITIZE');
  await addFault('emu:sanitize', { kind: 'failing-sanitize' });
  await changesByUs('sanitize', (device) => expect(erase(device)).rejects.toThrow(/failed/));
  expect(theirs).toHaveLength(1);
  expect(await changesByUs('sanitize', exitEraseFailure)).toEqual(theirs);
});
