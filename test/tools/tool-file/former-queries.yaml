version: 1
name: former-queries
devices: [{ type: disk }]
steps:
  - cdb: 4d 01 40 00 00 00 00 00 04 00
    data: { in: 4 }
    tolerate: ["05"]
  - cdb: a3 1f 00 00 00 00 00 00 00 04 00 00
    data: { in: 4 }
    tolerate: ["05"]
