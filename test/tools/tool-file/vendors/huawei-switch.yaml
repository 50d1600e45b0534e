# Tried on an emulated unit only. The CDB is the one in usb_modeswitch's message.
version: 2
name: huawei-switch
description: Turn a Huawei stick from a CD drive into a modem
devices: [{ type: cdrom, vendor: HUAWEI }]
steps:
  - cdb: 11 06 20 00 00 01 00 00 00 00 00 00 00 00 00 00
    effect: control
