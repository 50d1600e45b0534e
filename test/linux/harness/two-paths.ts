// A disk of Linux's own target, reached by two paths.
import type { Guest } from './guest.js';

const names = `
  target=/sys/kernel/config/target; store=$target/core/fileio_0/two
  portal() { echo $target/loopback/naa.500140500000000$1/tpgt_$1; }`;

/** Gives $SG_ONE, $BLK_ONE, $SG_OTHER and $BLK_OTHER. The disk has 64 MiB. */
export async function addTwoPaths(guest: Guest): Promise<Record<string, string>> {
  const found = await guest.check(`${names}
    modprobe -a configfs target_core_mod target_core_file tcm_loop
    mountpoint -q /sys/kernel/config || mount -t configfs none /sys/kernel/config
    mkdir -p /var/target/pr /etc/target/pr $store
    truncate -s 64M /run/two-paths.img
    echo fd_dev_name=/run/two-paths.img,fd_dev_size=67108864 >$store/control
    echo 1 >$store/enable
    echo abc123 >$store/wwn/vpd_unit_serial
    add() {
      mkdir -p $(portal $1)/lun/lun_0
      echo naa.50014050000000f$1 >$(portal $1)/nexus
      ln -s $store $(portal $1)/lun/lun_0/link
      unit=/sys/bus/scsi/devices/$(<$(portal $1)/address):0
      until compgen -G "$unit/block/*/dev" >&2; do sleep 0.2; done
      echo SG_$2 /dev/$(ls $unit/scsi_generic)
      echo BLK_$2 /dev/$(ls $unit/block)
    }
    add 1 ONE
    add 2 OTHER`);
  return Object.fromEntries(found.split('\n').map((line) => line.split(' ')));
}

export async function removeTwoPaths(guest: Guest): Promise<void> {
  await guest.check(`${names}
    for n in 1 2; do
      rm $(portal $n)/lun/lun_0/link
      rmdir $(portal $n)/lun/lun_0 $(portal $n) $(dirname $(portal $n))
    done
    rmdir $store
    rm /run/two-paths.img`);
}
