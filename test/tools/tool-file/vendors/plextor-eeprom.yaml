# Tried on an emulated unit only. The CDB is the one that Aaru sends.
version: 2
name: plextor-eeprom
description: Save the EEPROM of a Plextor DVD writer
devices: [{ type: cdrom, vendor: PLEXTOR, product: "DVDR*PX-7??A" }]
parameters:
  blocks: { type: integer, min: 1, max: 4, default: 4, description: Blocks of 256 bytes }
steps:
  - repeat: { to: blocks }
    cdb: f1 01 00 00 00 00 00 00 01 00 00 00
    effect: control
    fields: [{ byte: 7, parameter: repeat.at }]
    data: { in: 256 }
    save: true
