# yaml-language-server: $schema=../../schema/tool-file-v2.json
# Tried on an emulated unit only, never on a real drive.
version: 2
name: read-buffer
description: Save a disk's buffer to a file
devices:
  - { type: disk }
parameters:
  id: { type: integer, max: 255, default: 0, description: Which buffer }
  size: { type: integer, max: 0xffffff, from: capacity }
steps:
  - name: descriptor
    cdb: 3c 03 00 00 00 00 00 00 04 00
    fields:
      - { byte: 2, parameter: id }
    data: { in: 4 }
    reply:
      capacity: { byte: 1, width: 24 }
    stop: { reply: capacity, is: 0, message: the disk has no such buffer }
  - name: data
    repeat: { to: size, by: 4096 }
    cdb: 3c 02 00 00 00 00 00 00 00 00
    fields:
      - { byte: 2, parameter: id }
      - { byte: 3, width: 24, parameter: repeat.at }
      - { byte: 6, width: 24, parameter: repeat.length }
    data: { in: repeat.length }
    save: true
