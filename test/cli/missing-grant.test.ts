import { expect, test } from 'vitest';
import { nameMissingGrant } from '../../src/cli/missing-grant.js';
import { ScsiError } from '../../src/protocol/errors.js';

test.each([
  [{ _: ['eject'] }, /^Run `scsi install eject --user \S+`\.$/],
  [{ _: ['exercise'] }, /install exercise --user/],
  [{ _: ['exercise'], write: true }, /install exercise-write --user/],
  [{ _: ['changer', 'status'] }, /install changer-status --user/],
  [{ _: ['changer', 'move'] }, /install changer --user/],
  [{ _: ['run'], file: 'wake.yaml' }, /install wake\.yaml --user/],
  [{ _: ['raw'] }, /raw cannot be granted/],
])('a denial of %j names its grant', async (args, hint) => {
  const error = new ScsiError('EPERM', 'denied', { hint: 'Run `scsi install TOOL --user NAME`.' });
  await nameMissingGrant(error, args);
  expect(error.hint).toMatch(hint);
});
