/** A translation layer gives this vendor for every ATA disk. */
export const sataIdentity = { vendor: 'ATA', product: 'EMULATED SATA' } as const;

export const sataBlockSizes: readonly number[] = [512, 4096];
