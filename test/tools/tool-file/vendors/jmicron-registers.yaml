# Tried on an emulated unit only. The CDBs are those that smartmontools sends.
version: 2
name: jmicron-registers
description: Show the ATA status of the disk behind a JMicron bridge
devices: [{ type: disk }]
steps:
  - name: ports
    cdb: df 10 00 00 01 00 72 0f 00 00 00 fd
    effect: control
    data: { in: 1 }
    reply:
      first: { type: flag, byte: 0, bit: 2 }
      second: { type: flag, byte: 0, bit: 6 }
  - name: first port
    skip: { reply: first, is: false }
    cdb: df 10 00 00 10 00 80 00 00 00 00 fd
    effect: control
    data: { in: 16 }
    reply:
      first_status: { byte: 14 }
  - name: second port
    skip: { reply: second, is: false }
    cdb: df 10 00 00 10 00 90 00 00 00 00 fd
    effect: control
    data: { in: 16 }
    reply:
      second_status: { byte: 14 }
