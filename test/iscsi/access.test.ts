import { writeFileSync } from 'node:fs';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { answerChallenge } from '../../src/iscsi/chap.js';
import { claimIdentity } from '../../src/iscsi/identity.js';
import { parseIscsiPortal, parseIscsiUrl, withoutPassword } from '../../src/iscsi/url.js';
import { bytes, scratch, scsi } from '../support/index.js';
import { serve } from '../support/serve.js';

afterEach(() => vi.unstubAllEnvs());

describe('a URL', () => {
  test.each([
    ['me%p@/s:s?%@', 'me', 'p@/s:s?%'],
    ['me:pass@', 'me', 'pass'],
    ['iqn.a:b%pass@', 'iqn.a:b', 'pass'],
    ['me@', 'me', 'stored'],
    ['', 'usual', 'stored'],
  ])('takes the account "%s" before the environment', (account, user, password) => {
    const env = { LIBISCSI_CHAP_USERNAME: 'usual', LIBISCSI_CHAP_PASSWORD: 'stored' };
    expect(parseIscsiUrl(`iscsi://${account}[::1]/iqn.a%3Ab/300`, env)).toEqual({
      name: 'iscsi://[::1]/iqn.a%3Ab/300',
      host: '::1',
      port: 3260,
      target: 'iqn.a:b',
      lun: 300,
      credentials: { user, password },
      headerDigest: false,
    });
  });

  test.each([
    ['iscsi://me:hunter2/t/1', 'port must be'],
    ['iscsi://me%hunter2/t/1', 'host must be'],
    ['iscsi:/me%hunter2@h/t/1', 'must start with'],
    ['iscsi://me%hunter2@h/t/16384', 'LUN must be'],
    ['iscsi://h/t/1?target_pasword=hunter2', 'only arguments'],
    ['iscsi://h/t/1?target_user=t&target_password=hunter2', 'account of our own'],
    ['iscsi://%hunter2@h/t/1', 'no user name'],
    [`iscsi://me%${'hunter2'.repeat(300)}@h/t/1`, 'longer than 2048'],
  ])('with a slip is refused, and not quoted: %#', (url, cause) => {
    expect(() => parseIscsiPortal(url, {})).toThrow(cause);
    expect(() => parseIscsiPortal(url, {})).not.toThrow('hunter2');
    expect(withoutPassword(url)).not.toContain('hunter2');
  });

  test.each(['URL', 'inquiry emu:disk --what=URL', 'read emu:disk --lba URL', 'inquiry -- URL'])(
    'shows no password in the usage error of `scsi %s`',
    (line) => {
      const { status, stdout, stderr } = scsi(line.replace('URL', 'iscsi://me%hunter2@h/t/1'));
      expect(status).toBe(1);
      expect(stdout + stderr).not.toContain('hunter2');
    },
  );
});

describe('CHAP', () => {
  const keys = (more) => new Map(Object.entries({ CHAP_A: '5', CHAP_I: '97', ...more }));
  const account = { user: 'me', password: 'b' };

  // The digest is RFC 1321's of "abc".
  test.each(['0x63', '0bYw=='])('answers the challenge %s', (CHAP_C) => {
    expect(answerChallenge(keys({ CHAP_C }), account).pairs).toEqual([
      ['CHAP_N', 'me'],
      ['CHAP_R', '0x900150983cd24fb0d6963f7d28e17f72'],
    ]);
  });

  test.each([
    [{ CHAP_C: '0x' }, 'CHAP_C is not'],
    [{ CHAP_C: `0x${'00'.repeat(1025)}` }, 'CHAP_C is not'],
    [{ CHAP_C: '0x63', CHAP_I: '256' }, 'CHAP_I is not'],
    [{ CHAP_C: '0x63', CHAP_A: '7' }, 'MD5'],
  ])('refuses a bad challenge: %#', (more, cause) => {
    expect(() => answerChallenge(keys(more), account)).toThrow(cause);
  });
});

describe('the ISID', () => {
  const unit = { target: 'iqn.t', lun: 258 };
  const reserveOut = bytes('5f 00 00 00 00 00 00 00 18 00');

  test('is stable for a LUN, and spare while that one is taken', () => {
    const [first, second] = [claimIdentity(unit), claimIdentity(unit)];
    // Targets keep registrations under this value, so it may never change.
    expect(first.isid.toString('hex')).toBe('805c51000102');
    expect(second.isid).not.toEqual(first.isid);
    expect(() => second.admit(reserveOut)).toThrow('another handle has it');
    expect(claimIdentity({ ...unit, lun: 1 }).isid.toString('hex')).toBe('805c51000001');
    first.release();
    expect(claimIdentity(unit).isid).toEqual(first.isid);
  });

  test('is spare where no lock can be made', () => {
    writeFileSync(scratch('file'), '');
    vi.stubEnv('XDG_STATE_HOME', scratch('file'));
    expect(() => claimIdentity(unit).admit(reserveOut)).toThrow('cannot be locked');
  });

  test('lets a key that one run registered serve the next, but not another name', async () => {
    const server = await serve();
    const send = (action, data, env = {}) => {
      writeFileSync(scratch('list'), bytes(`${data} 0000000000000000`));
      const cdb = `5f ${action} 00 00 00 00 00 18 00`;
      return scsi(`raw ${server.urls.disk} ${cdb} --input ${scratch('list')} --yes`, { env });
    };
    try {
      expect(send('00 00', '0000000000000000 00000000000000aa').status).toBe(0);
      const reserve = ['01 01', '00000000000000aa 0000000000000000'] as const;
      expect(send(...reserve, { SCSI_INITIATOR_NAME: 'iqn.2005-03.org.example:b' }).status).toBe(
        24,
      );
      expect(send(...reserve).status).toBe(0);
    } finally {
      await server.stop();
    }
  });
});
