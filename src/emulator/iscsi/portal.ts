import { join } from 'node:path';
import { LoginStatus } from '../../iscsi/pdu.js';
import { LockFolder } from '../../locks/lock-folder.js';
import { errorCode } from '../../protocol/errors.js';
import { loadUnits } from '../machine/config.js';
import { explain } from '../machine/lookup.js';
import type { UnitConfig } from '../machine/unit-types.js';
import { Budget } from './limits.js';
import { type Applicant, LoginRefusal } from './login.js';
import { type Member, Target } from './target.js';

export const LOOPBACK = '127.0.0.1';

/** `.invalid` is nobody's domain, so these names are no real target's. */
export const targetName = (id: number): string => `iqn.2026-01.invalid.scsi-toolkit:id${id}`;

/** What all connections share: the machine, and who is logged in to which target. */
export class Portal {
  readonly budget = new Budget();
  readonly log: (message: string) => void;
  port = 0;
  readonly #home: string;
  readonly #inUse = new Map<string, Target>();
  #lastTsih = 0;

  constructor(home: string, log: (message: string) => void) {
    this.#home = home;
    this.log = log;
  }

  /** As they are now, in the order of their addresses. */
  units(): UnitConfig[] {
    try {
      const units = loadUnits(this.#home, new LockFolder(join(this.#home, 'locks')));
      return units.sort((a, b) => a.id - b.id || a.lun - b.lun);
    } catch (error) {
      throw explain(error, this.#home);
    }
  }

  newTsih(): number {
    this.#lastTsih = (this.#lastTsih % 0xffff) + 1;
    return this.#lastTsih;
  }

  /** The target that an applicant may join. A session that it had before is ended. */
  admit(name: string, { initiator, tsih, cid }: Applicant): Target {
    const members = this.#inUse.get(name)?.members ?? [];
    const old = [...members].find((member) => member.initiator === initiator);
    if (tsih !== 0 && tsih !== old?.tsih) {
      throw new LoginRefusal(LoginStatus.noSuchSession, 'its session has ended');
    }
    if (tsih !== 0 && cid !== old?.cid) {
      throw new LoginRefusal(LoginStatus.tooManyConnections, 'a session has one connection');
    }
    old?.drop('the initiator logged in again');
    const target = this.#inUse.get(name) ?? this.#open(name);
    this.#inUse.set(name, target);
    return target;
  }

  leave(target: Target, member: Member): void {
    target.members.delete(member);
    try {
      target.disconnect(member.initiator);
    } finally {
      if (target.members.size === 0) {
        for (const [name, used] of this.#inUse) if (used === target) this.#inUse.delete(name);
        target.close();
      }
    }
  }

  #open(name: string): Target {
    const units = this.units().filter(({ id }) => targetName(id) === name);
    if (units.length === 0) {
      throw new LoginRefusal(LoginStatus.notFound, `there is no target ${name}`);
    }
    try {
      return new Target(this.#home, units, this.log);
    } catch (error) {
      if (errorCode(error) !== 'EBUSY') throw error;
      throw new LoginRefusal(LoginStatus.unavailable, (error as Error).message);
    }
  }
}
