// Method: a syslog of 500 MB, in which one line in 200 belongs to a disk error.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { newMachine, run, SCSI } from './host-machine.js';
import { secondsOf } from './measure.js';

const PREFIX = 'Mar 14 09:26:53 store';
const ROUNDS = { rounds: 3, warmUps: 0 };
const noise = [
  'systemd[1]: Started session-4821.scope - Session 4821 of User backup.',
  'sshd[20417]: Accepted publickey for backup from 192.0.2.17 port 50514 ssh2',
  'kernel: [81234.567890] IN=eth0 OUT= SRC=192.0.2.9 DST=192.0.2.1 LEN=60 TTL=64 PROTO=TCP',
  'CRON[20533]: (root) CMD (test -x /usr/sbin/anacron || run-parts --report /etc/cron.daily)',
];
const error = [
  'FAILED Result: hostbyte=DID_OK driverbyte=DRIVER_OK cmd_age=3s',
  'Sense Key : Medium Error [current]',
  'Add. Sense: Unrecovered read error',
  'CDB: Read(10) 28 00 00 00 20 00 00 00 08 00',
].map((line) => `kernel: sd 2:0:0:0: [sdc] tag#4 ${line}`);

export default async function explain({ compare, defer }) {
  const folder = await newMachine(defer);
  const [log, report] = [join(folder, 'syslog'), join(folder, 'peak')];
  const lines = [...Array(199).fill(noise).flat(), ...error];
  const piece = Buffer.from(lines.map((line) => `${PREFIX} ${line}\n`).join(''));
  const pieces = Math.ceil(500e6 / piece.length);
  for (let index = 0; index < pieces; index++) appendFileSync(log, piece);

  const peaks = [];
  async function speed() {
    const words = [
      '-q',
      '-f',
      '%M',
      '-o',
      report,
      process.execPath,
      SCSI,
      'explain',
      log,
      '--json',
    ];
    let result;
    const seconds = await secondsOf(async () => {
      result = await run('/usr/bin/time', ...words).catch((failure) => failure);
    });
    if (result.code !== 36 || JSON.parse(result.stdout).devices[0].events[0].count !== pieces) {
      throw new Error(`explain did not count ${pieces} errors`);
    }
    peaks.push((Number(readFileSync(report, 'utf8')) * 1024) / 1e6);
    return (pieces * piece.length) / 1e6 / seconds;
  }
  await compare({
    ...ROUNDS,
    work: '`scsi explain` of 500 MB, speed',
    unit: 'MB/s',
    ours: speed,
    peers: [{ name: 'the target', run: () => 50, target: { atLeast: 1 } }],
  });
  await compare({
    ...ROUNDS,
    work: '`scsi explain` of 500 MB, memory',
    unit: 'MB',
    ours: () => peaks.pop(),
    peers: [{ name: 'the limit', run: () => 150, target: { atMost: 1 } }],
  });
}
