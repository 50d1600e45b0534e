# yaml-language-server: $schema=../../schema/tool-file-v1.json
version: 1
name: hitachi-eject
description: Unlock and open the tray of the 1988 Hitachi CD-ROM drive
devices:
  - { type: cdrom, removable: true, vendor: HITACHI }
steps:
  - name: unlock
    cdb: 1e 00 00 00 00 00
    # A drive with no disc, or no lock, may refuse this and still open its tray.
    tolerate: ["02", "05"]
  - name: eject
    cdb: e4 00 00 00 00 00 00 00 00 00 01 00
    effect: control
