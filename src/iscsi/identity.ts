// Who we are to a target. A registration belongs to the initiator's name and the ISID, so both must
// be the same in the next run. But a second login with the same pair ends the first. So each LUN
// has one stable ISID, which one local handle holds at a time; any other gets a random spare.
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { LockFolder } from '../locks/lock-folder.js';
import { errorMessage, ScsiError, UsageError } from '../protocol/errors.js';
import { isIscsiName, MAX_NAME_BYTES } from './url.js';

const NAME_PREFIX = 'iqn.2026-01.invalid.scsi-toolkit';
/** The ISID's "random" format (RFC 7143, section 11.12.5), with the LUN to follow as qualifier. */
const STABLE_PREFIX = [0x80, 0x5c, 0x51, 0x00];
const SPARE_PREFIX = [0x80, 0x5d];
const PERSISTENT_RESERVE_OUT = 0x5f;

export interface Identity {
  readonly initiatorName: string;
  /** 6 bytes. */
  readonly isid: Buffer;
  /** Call before sending a CDB. On a spare ISID, throws for one that would change a registration. */
  admit(cdb: Uint8Array): void;
  /** Call once the connection has ended. */
  release(): void;
}

/** For a session with one LUN. With no `unit`, as for discovery, the ISID is a spare. */
export function claimIdentity(
  unit?: { readonly target: string; readonly lun: number },
  initiatorName: string = defaultInitiatorName(),
): Identity {
  if (typeof initiatorName !== 'string' || !isIscsiName(initiatorName)) {
    throw new UsageError(
      `the initiator's name must have 1 to ${MAX_NAME_BYTES} bytes, and no space`,
      {
        hint: 'Set SCSI_INITIATOR_NAME to a name such as iqn.2005-03.org.example:host1.',
      },
    );
  }
  if (!unit) return spare(initiatorName, 'this session is only for listing', 'Open the LUN.');
  // The host is left out, since one target has many addresses.
  const subject = fingerprint([initiatorName.toLowerCase(), unit.target.toLowerCase(), unit.lun]);
  try {
    const locks = new LockFolder(lockPath());
    return locks.withMutex(() => {
      const rival = locks.find([subject]);
      if (rival) {
        const holder = rival.pid === process.pid ? 'another handle' : `process ${rival.pid}`;
        return spare(initiatorName, `${holder} has it`, 'Try again once that has finished.');
      }
      const lock = locks.add(subject);
      const isid = Buffer.of(...STABLE_PREFIX, unit.lun >> 8, unit.lun & 0xff);
      return { initiatorName, isid, admit: () => {}, release: () => locks.remove(lock) };
    });
  } catch (error) {
    // Use a spare ISID, so that queries still work when the home folder is read-only.
    const reason = `it cannot be locked: ${errorMessage(error)}`;
    return spare(initiatorName, reason, 'Set XDG_STATE_HOME to a folder that you can write.');
  }
}

/** `$SCSI_INITIATOR_NAME`, else a name for this user on this machine, as the locks are the user's. */
function defaultInitiatorName(): string {
  if (process.env.SCSI_INITIATOR_NAME) return process.env.SCSI_INITIATOR_NAME;
  const [host = ''] = hostname().toLowerCase().split('.');
  const owner = fingerprint([machineId(), host, process.geteuid?.() ?? homedir()]);
  return `${NAME_PREFIX}:${host.replace(/[^a-z\d-]/g, '-')}:${owner}`;
}

function spare(initiatorName: string, reason: string, hint: string): Identity {
  return {
    initiatorName,
    isid: Buffer.of(...SPARE_PREFIX, ...randomBytes(4)),
    admit(cdb) {
      if (cdb[0] !== PERSISTENT_RESERVE_OUT) return;
      const message = `a reservation needs the one login that this LUN knows us by, and ${reason}`;
      throw new ScsiError('EBUSY', message, { hint });
    },
    release: () => {},
  };
}

export function lockPath(): string {
  const { XDG_STATE_HOME = '' } = process.env;
  const state = isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(homedir(), '.local', 'state');
  return join(state, 'scsi-toolkit-logins');
}

/** Tells apart machines that have the same host name, where the system has one. */
function machineId(): string {
  try {
    return readFileSync('/etc/machine-id', 'utf8').trim();
  } catch {
    return '';
  }
}

export function fingerprint(parts: readonly (string | number)[]): string {
  return createHash('sha256').update(parts.join('\n')).digest('hex').slice(0, 12);
}
