# yaml-language-server: $schema=../../schema/tool-file-v1.json
version: 1
name: superdrive-wake
description: Make an Apple USB SuperDrive accept discs, each time that it is plugged in
devices:
  - { type: cdrom, removable: true, vendor: Apple, product: SuperDrive }
steps:
  - name: wake
    cdb: ea 00 00 00 00 00 01
    effect: control
