export const SG_SCSI_RESET = 0x2284;
export const SG_IO = 0x2285;
export const SG_SET_RESERVED_SIZE = 0x2275;
export const CDROM_LOCKDOOR = 0x5329;
/** The direction bits of _IO(), which are not zero on PowerPC and MIPS. */
const IO = /^(ppc|mips)/.test(process.arch) ? 0x20000000 : 0;
export const BLKRRPART = IO | 0x125f;
export const BLKFLSBUF = IO | 0x1261;
export const BLKSECTGET = IO | 0x1267;
/** Those of _IOW() and _IOR(). */
const [IOW, IOR] = IO ? [0x80000000, 0x40000000] : [0x40000000, 0x80000000];
export const LONG_BYTES = /64|s390x/.test(process.arch) ? 8 : 4;
export const MTIOCTOP = IOW + (8 << 16) + 0x6d01;
export const MTIOCPOS = IOR + (LONG_BYTES << 16) + 0x6d03;
