import { getAsset, isSea } from 'node:sea';

/** The built gate that the single executable holds. Any other install compiles its own. */
export function shippedGate(): Uint8Array | undefined {
  return isSea() ? new Uint8Array(getAsset('scsi-gate')) : undefined;
}
