import * as catalog from './commands/index.js';
import { blankCdb, type Declaration, declaredTransfer, declares, fieldMask } from './define.js';
import { isOfType } from './device-type.js';
import { type Direction, type Effect, stricter } from './effect.js';
import { type FieldValue, readFields } from './fields.js';
import { hexNumber } from './hex.js';
import { classify } from './standards/index.js';

/** What a CDB means on one kind of unit. What nobody can tell is absent. */
export interface CdbDescription {
  name: string;
  effect?: Effect;
  direction?: Direction;
  transferLength?: number;
  fields: Record<string, FieldValue>;
}

export interface CdbContext {
  deviceType?: number;
  blockSize?: number;
  /** The unit's vendor commands, which are unknown on any other make. */
  vendorDeclarations?: readonly Declaration[];
  /** What would be sent with the CDB. */
  data?: Uint8Array;
}

export function describeCdb(cdb: Uint8Array, context: CdbContext = {}): CdbDescription {
  const standard = classify(cdb, context.deviceType, context.data);
  const declaration = findDeclaration(cdb, context);
  const fields = declaration ? readFields(cdb, declaration.fields) : {};
  if (standard) {
    const { name, direction } = standard;
    const effect = stricter(standard.effect, declaration?.effect);
    return {
      name,
      effect,
      direction,
      transferLength: standard.transferLength(context.blockSize),
      fields,
    };
  }
  if (!declaration)
    return { name: `vendor-specific or unknown command ${hexNumber(cdb[0] ?? 0)}`, fields };
  const { direction, length } = declaredTransfer(declaration, cdb, context.blockSize ?? 0);
  return {
    name: declaration.name,
    effect: declaration.effect,
    direction,
    transferLength: length,
    fields,
  };
}

function findDeclaration(
  cdb: Uint8Array,
  { deviceType, vendorDeclarations = [] }: CdbContext,
): Declaration | undefined {
  const candidates = Object.values(catalog)
    .map(({ declaration }): Declaration => declaration)
    .concat(vendorDeclarations)
    .filter(
      (declaration) =>
        declares(declaration, cdb) &&
        declaration.length === cdb.length &&
        (deviceType === undefined || isOfType(deviceType, declaration.deviceTypes)),
    );
  return candidates.find((declaration) => fitsExactly(declaration, cdb)) ?? candidates[0];
}

function fitsExactly(declaration: Declaration, cdb: Uint8Array): boolean {
  const mask = fieldMask(declaration);
  return blankCdb(declaration).every(
    (byte, index) => ((cdb[index] ?? 0) & ~(mask[index] ?? 0)) === byte,
  );
}
