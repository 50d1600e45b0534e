#!/bin/busybox sh
# The guest's first process. Its root is the host's, under a layer in memory that takes the writes.
# When it ends, for any reason, the kernel panics and QEMU exits.
set -e
/bin/busybox --install -s /bin
. /settings
for module in /modules/*; do insmod "$module"; done

nine_p=trans=virtio,version=9p2000.L,msize=512000
mkdir /lower /layer /guest
mount -t 9p -o $nine_p,ro,cache=loose host /lower
mount -t tmpfs -o mode=755 layer /layer
mkdir /layer/upper /layer/work
mount -t overlay -o lowerdir=/lower,upperdir=/layer/upper,workdir=/layer/work root /guest

cd /guest
mount -t proc proc proc
mount -t sysfs sysfs sys
mount -t devtmpfs devtmpfs dev
mount -t tmpfs -o mode=755 run run
ln -s /proc/self/fd dev/fd
ln -s fd/0 dev/stdin
ln -s fd/1 dev/stdout
ln -s fd/2 dev/stderr

mkdir run/share run/bin run/scsi-toolkit
mkdir -m 1777 run/work
mount -t 9p -o $nine_p share run/share

# The package and Node get paths that every user can reach, wherever they are on the host.
tar -xf /package.tar -C run/scsi-toolkit
chmod +x run/scsi-toolkit/bin/scsi.js
ln -s ../scsi-toolkit/bin/scsi.js run/bin/scsi
touch run/bin/node
mount -o bind "/lower$NODE" run/bin/node
mkdir -p node_modules
ln -sfn /run/scsi-toolkit node_modules/scsi-toolkit

mkdir -p "usr/lib/modules/$(uname -r)"
mount -o bind "/lower$MODULES" "usr/lib/modules/$(uname -r)"
cp /agent.mjs run/

export PATH=/run/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
export SHARE=/run/share PACKAGE=/run/scsi-toolkit DEBUG_SETTINGS=/sys/bus/pseudo/drivers/scsi_debug
exec switch_root /guest /bin/bash -ec '
  modprobe scsi_debug dev_size_mb=32 dsense=1 delay=0
  modprobe ahci
  node /run/agent.mjs'
