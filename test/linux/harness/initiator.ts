// The guest kernel's iSCSI initiator, with a target that runs at full speed on the host.
import type { Guest } from './guest.js';
import { locate } from './host-tools.js';

const PORTAL = '10.0.2.100';
const INITIATOR = 'iqn.2001-04.com.example:guest';

/** QEMU's options for a network on which the guest reaches this port of the host and no other. */
export function forward(port: number): string[] {
  // A command is run for each connection; a plain forward would carry only one.
  const relay = `${locate('busybox')} nc 127.0.0.1 ${port}`;
  return [
    ...['-netdev', `user,id=portal,restrict=on,ipv6=off,guestfwd=tcp:${PORTAL}:3260-cmd:${relay}`],
    ...['-device', 'virtio-net-pci,netdev=portal,romfile='],
  ];
}

/**
 * Logs a guest that was booted with a `portal` in to the targets of these iscsi:// URLs.
 * Gives variables for its scripts: $SG_x and $BLK_x for the URL under each key x.
 */
export async function logIn(
  guest: Guest,
  urls: Record<string, string>,
): Promise<Record<string, string>> {
  if (!locate('iscsistart') || !locate('ip')) {
    throw new Error('Run: apt-get install open-iscsi iproute2');
  }
  const units = Object.entries(urls).map(([name, url]) => {
    const [target, lun] = url.split('/').slice(-2);
    return { name, target, lun };
  });
  const targets = [...new Set(units.map(({ target }) => target))];
  const found = await guest.check(`
    modprobe -a virtio_net crc32c_generic iscsi_tcp
    ip address add 10.0.2.15/24 dev eth0
    ip link set eth0 up
    for target in ${targets.join(' ')}; do
      iscsistart -i ${INITIATOR} -t $target -g 1 -a ${PORTAL} >&2
    done
    shopt -s nullglob
    nodes() {
      session=$(grep -lxF $2 /sys/class/iscsi_session/*/targetname)
      cd \${session%/*}/device/target*/*:$3
      # sd finds its disks in the background.
      if [[ $(<type) == [07] ]]; then until compgen -G "block/*/dev" >&2; do sleep 0.2; done; fi
      for node in scsi_generic/*; do echo SG_$1 /dev/\${node#*/}; done
      for node in block/*; do echo BLK_$1 /dev/\${node#*/}; done
    }
    ${units.map(({ name, target, lun }) => `nodes ${name} ${target} ${lun}`).join('\n')}`);
  return Object.fromEntries(found.split('\n').map((line) => line.split(' ')));
}
