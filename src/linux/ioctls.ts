export const SG_IO = 0x2285;
export const SG_SET_RESERVED_SIZE = 0x2275;
export const CDROM_LOCKDOOR = 0x5329;
/** Made with _IO(), whose direction bits are not zero on PowerPC and MIPS. */
export const BLKSECTGET = /^(ppc|mips)/.test(process.arch) ? 0x20001267 : 0x1267;
