/** How long a script takes by the guest's clock, in seconds. Every command in it must succeed. */
export async function secondsIn(guest, script) {
  const times = await guest.check(`echo $EPOCHREALTIME\n{ ${script}\n} >&2\necho $EPOCHREALTIME`);
  const [start, end] = times.split('\n').map(Number);
  return end - start;
}

/** Loads scsi_debug afresh, and gives its sg nodes once the kernel has finished with them. */
export async function loadScsiDebug(guest, parameters) {
  const nodes = await guest.check(`
    modprobe -r scsi_debug
    echo sync >/sys/module/scsi_mod/parameters/scan
    modprobe scsi_debug ${parameters}
    for unit in /sys/bus/pseudo/drivers/scsi_debug/adapter*/host*/target*/*:*; do
      until [ -d $unit/block ]; do sleep 0.1; done
      echo /dev/$(ls $unit/scsi_generic)
    done`);
  return nodes.split('\n');
}
