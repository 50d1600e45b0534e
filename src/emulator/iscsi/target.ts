import { reportLuns } from '../../protocol/commands/primary.js';
import { type HeldUnit, holdUnit } from '../machine/machine.js';
import type { UnitConfig } from '../machine/unit-types.js';
import { absentUnit } from '../targets/absent.js';
import { LogicalUnit, type ServedSlot } from './logical-unit.js';

/** A session, as its target sees it. */
export interface Member {
  readonly initiator: string;
  readonly tsih: number;
  readonly cid: number;
  /** Forgets its commands for one LUN, or for all. */
  abort(lun?: number): void;
  drop(reason: string): void;
}

/** The units of one SCSI ID. It exists, and holds them open, while anyone is logged in. */
export class Target {
  readonly members = new Set<Member>();
  readonly #units = new Map<number, LogicalUnit>();
  readonly #absent: ServedSlot;
  #refreshing: Promise<void> | undefined;

  constructor(home: string, configs: readonly UnitConfig[], log: (message: string) => void) {
    const held: HeldUnit[] = [];
    try {
      for (const { name } of configs) held.push(holdUnit(home, `emu:${name}`));
    } catch (error) {
      for (const unit of held) unit.release();
      throw error;
    }
    for (const unit of held) this.#units.set(unit.config.lun, new LogicalUnit(unit, log));
    const { identity } = configs[0] as UnitConfig;
    this.#absent = { unit: absentUnit({ identity, luns: () => [...this.#units.keys()].sort() }) };
  }

  has(lun: number): boolean {
    return this.#units.has(lun);
  }

  slot(lun: number): ServedSlot {
    return this.#units.get(lun)?.slot ?? this.#absent;
  }

  /** Initiators find LUNs by REPORT LUNS, so the target answers it for a drive that is too old. */
  slotFor(lun: number, opcode: number | undefined): ServedSlot {
    const slot = this.slot(lun);
    const standsIn = opcode === reportLuns.declaration.opcode && !slot.unit.cdbLength?.(opcode);
    return standsIn ? this.#absent : slot;
  }

  /** Selection names no LUN, so a fault on any of them silences the target. */
  answersSelection(): boolean {
    for (const { slot } of this.#units.values()) {
      if (slot.faults?.strike('no-selection')) return false;
    }
    return true;
  }

  /** Takes in what other processes have changed. It never fails. */
  refresh(): Promise<void> {
    this.#refreshing ??= this.#refreshAll();
    return this.#refreshing;
  }

  /** Ends everyone's commands for one LUN, or for all, and resets the units. */
  reset(lun?: number): void {
    for (const member of this.members) member.abort(lun);
    for (const [own, { slot }] of this.#units) if (own === (lun ?? own)) slot.unit.reset();
  }

  dropAll(reason: string): void {
    for (const member of [...this.members]) member.drop(reason);
  }

  disconnect(initiator: string): void {
    for (const unit of this.#units.values()) unit.disconnect(initiator);
  }

  /** The lock is free on return. A unit that is still starting is closed when it has. */
  close(): void {
    const units = [...this.#units.values()];
    const closeFiles = (): void => {
      for (const unit of units) unit.close();
    };
    if (this.#refreshing) void this.#refreshing.then(closeFiles);
    else closeFiles();
    for (const unit of units) unit.release();
  }

  async #refreshAll(): Promise<void> {
    for (const unit of this.#units.values()) await unit.refresh();
    this.#refreshing = undefined;
  }
}
