# yaml-language-server: $schema=../../schema/tool-file-v1.json
version: 1
name: hitachi-play
description: Play audio tracks on the 1988 Hitachi CD-ROM drive
devices:
  - { type: cdrom, removable: true, vendor: HITACHI }
parameters:
  first: { type: integer, min: 1, max: 99, default: 1, description: The first track }
  last: { type: integer, min: 1, max: 99, description: The last track }
steps:
  - name: pause
    cdb: e1 00 00 00 00 00 00 00 00 00 00 00
    effect: control
    data: { in: 3 }
  - name: play
    cdb: e2 01 00 00 00 00 00 00 00 00 00 00
    effect: control
    fields:
      - { byte: 2, parameter: first }
      - { byte: 7, parameter: last }
  - name: status
    cdb: e5 00 00 00 00 00 00 00 00 00 00 00
    effect: control
    data: { in: 11 }
    reply:
      playing: { type: flag, byte: 0, bit: 0 }
      track: { byte: 2 }
