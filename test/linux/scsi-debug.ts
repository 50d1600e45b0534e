import { change, guest } from './harness/index.js';

/** Bits of scsi_debug's `opts`. */
export const Opts = {
  log: 0x1,
  mediumError: 0x2,
  recoveredError: 0x8,
  transportError: 0x10,
  mediumAccessTimeout: 0x80,
};

/** Changes scsi_debug's settings for this test, and empties the kernel's log. */
export function configure(settings: { opts?: number; delay?: number; every_nth?: number }) {
  const script = (values: object): string =>
    Object.entries(values)
      .map(([name, value]) => `echo ${value} >$DEBUG_SETTINGS/${name}`)
      .join('\n');
  // A write of `delay` is refused while a command is queued.
  return change(
    `${script(settings)}; dmesg --clear`,
    `${script({ every_nth: 0, opts: 0 })}
     until ${script({ delay: 0 })}; do sleep 0.2; done
     sg_turs -n 3 $SG_DEBUG || true`,
  );
}

/** The CDBs that scsi_debug has received, in hex, if `Opts.log` is set. */
export async function received(): Promise<string[]> {
  const log = await guest.check('dmesg');
  return Array.from(log.matchAll(/scsi_debug: tag=\w+, cmd ([\da-f ]+)/g), ([, cdb]) => cdb.trim());
}

/** A shell command that waits until scsi_debug has received this CDB. */
export const arrivalOf = (cdb: string): string =>
  `until dmesg | grep -q "cmd ${cdb}"; do sleep 0.1; done`;
