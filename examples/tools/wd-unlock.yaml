# yaml-language-server: $schema=../../schema/tool-file-v2.json
# Tried on an emulated unit only, never on a real drive.
# The key is not the password: it is the 32-byte hash that WD's software makes from it.
version: 2
name: wd-unlock
description: Unlock a WD My Passport disk
devices:
  - { type: disk, vendor: WD, product: My Passport* }
parameters:
  key: { type: bytes, length: 32, secret: true, description: The hashed password }
steps:
  - name: status
    cdb: c0 45 00 00 00 00 00 00 30 00
    effect: control
    data: { in: 48 }
    reply:
      signature: { byte: 0 }
      state_before: { byte: 3 } # 0 no password, 1 locked, 2 unlocked, 6 blocked
      key_length: { byte: 6, width: 16 }
    stop:
      - { reply: signature, is-not: 0x45, message: the reply is not an encryption status }
      - {
          reply: state_before,
          is: 6,
          message: the disk takes no more tries until it is plugged in again,
        }
      - { reply: state_before, is-not: [0, 1, 2], message: the disk is in no state to be unlocked }
      - { reply: key_length, is-not: 32, message: the disk does not take a key of 32 bytes }
  - name: unlock
    skip: { reply: state_before, is: [0, 2] }
    cdb: c1 e1 00 00 00 00 00 00 28 00
    effect: control
    data:
      out: 45 00 00 00 00 00 00 20
      length: 40
      fields:
        - { byte: 8, parameter: key }
  - name: check
    cdb: c0 45 00 00 00 00 00 00 30 00
    effect: control
    data: { in: 48 }
    reply:
      state: { byte: 3 }
    stop: { reply: state, is-not: [0, 2], message: the disk is still locked }
