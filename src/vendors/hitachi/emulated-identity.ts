/** Kept apart from the drive, so that a machine can list its units without loading their code. */
export const legacyIdentity = { vendor: 'HITACHI', product: 'CDR-1650S' } as const;
