# yaml-language-server: $schema=../../schema/tool-file-v2.json
# Tried on an emulated unit only, never on a real drive.
version: 2
name: wait-ready
description: Wait up to two minutes for a unit to become ready
devices: any
steps:
  - name: ready
    cdb: 00 00 00 00 00 00
    tolerate: ["02", "06"]
    until: { sense: none, every: 250ms, deadline: 2m }
    stop: { sense: 02/04/02, message: the unit is stopped and will not start by itself }
