import { expect, test } from 'vitest';
import { nameMissingGrant } from '../../src/cli/missing-grant.js';
import { ScsiError } from '../../src/protocol/errors.js';
import { MissingGrantError } from '../../src/protocol/missing-grant.js';

test.each([
  [{ _: ['eject'] }, /^Run `scsi install eject --user \S+`\.$/],
  [{ _: ['eject'], trayclose: true }, /install load --user/],
  [{ _: ['eject'], traytoggle: true }, /install eject load --user/],
  [{ _: ['changer', 'next'] }, /install changer --user/],
  [{ _: ['exercise'] }, /install exercise --user/],
  [{ _: ['exercise'], write: true }, /install exercise-write --user/],
  [{ _: ['changer', 'status'] }, /install changer-status --user/],
  [{ _: ['changer', 'move'] }, /install changer --user/],
  [{ _: ['modes'], set: ['WCE=0'] }, /install modes-set --user/],
  [{ _: ['run'], file: 'wake.yaml' }, /install wake\.yaml --user/],
  [{ _: ['raw'] }, /raw cannot be granted/],
])('a denial of %j names its grant', async (args, hint) => {
  const error = new MissingGrantError('denied', (install) => `Run \`${install}\`.`);
  await nameMissingGrant(error, args);
  expect(error.hint).toMatch(hint);
});

test('what a job added to the hint stays, and other errors are left alone', async () => {
  const denial = new MissingGrantError('denied', (install) => `Run ${install}.`);
  const other = new ScsiError('EPERM', 'denied', { hint: denial.hint });
  denial.hint = `One cartridge moved. ${denial.hint}`;
  for (const error of [denial, other]) await nameMissingGrant(error, { _: ['changer', 'move'] });
  expect(denial.hint).toMatch(/^One cartridge moved\. Run scsi install changer /);
  expect(other.hint).toBe('Run scsi install TOOL --user NAME.');
});
