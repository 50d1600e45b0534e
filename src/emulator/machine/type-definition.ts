import type { GenericSchema } from 'valibot';
import type { Medium } from '../media/medium.js';
import type { Unit } from '../targets/unit.js';
import type { MediaPlace } from './media.js';
import type { Closable, UnitContext } from './unit-context.js';

/** How one type of unit is stored, opened and built. */
export interface UnitType {
  /** The form of its entry in machine.json, beyond what all units have. */
  readonly form: GenericSchema;
  readonly vendor?: string;
  readonly product: string;
  /** What users may put in it. Without this, `emu attach` and `emu insert` refuse the type. */
  readonly takes?: 'fixed-image' | 'cartridge' | 'disc';
  /** Left out, any that a disk can be formatted to. */
  readonly blockSizes?: readonly number[];
  /** Opens such a medium as the unit would, to try it before it goes in. */
  open?(place: MediaPlace, medium: Medium, blockSize: number): Closable | Promise<Closable>;
  /** Loads the type's code on demand, since a run seldom needs more than one type. */
  build(unit: UnitContext): Promise<Unit>;
}
