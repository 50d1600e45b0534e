// QEMU's SATA disk, as we and smartctl see it.
import { expect, test } from 'vitest';
import { findTool } from '../../src/tools/tool-file/grant.js';
import { MEMBER } from './gate/rules.js';
import { grant, useGate } from './gate/setup.js';
import { guest } from './harness/index.js';

useGate();

test.each([
  ['as root', 0, 'short'],
  ['under a grant', MEMBER, 'extended'],
])('health and self-test agree with smartctl, %s', async (_, uid, kind) => {
  const tools = await Promise.all(['health', 'self-test'].map((name) => findTool(name)));
  await grant(
    tools.flatMap(({ name, permissions }) =>
      permissions.map((each) => ({ ...each, tool: name, who: { uid: MEMBER } })),
    ),
  );
  const smartctl = async () => (await guest.run('smartctl -j -a $SG_SATA')).json;
  const before = (await smartctl()).ata_smart_self_test_log.standard.count;
  const { json: ours } = await guest.node(
    `import { health, open, selfTest, selfTestStatus } from 'scsi-toolkit';
    const disk = await open(process.env.SG_SATA);
    console.log(JSON.stringify({
      ran: await selfTest(disk, { kind: '${kind}', pollMs: 1 }),
      last: await selfTestStatus(disk),
      ...(await health(disk)),
    }));
    await disk.close();`,
    { uid },
  );
  const theirs = await smartctl();

  expect(ours.ata).toEqual({
    model: theirs.model_name,
    serial: theirs.serial_number,
    firmware: theirs.firmware_version,
  });
  expect(ours.attributes).toMatchObject(
    theirs.ata_smart_attributes.table.map(({ id, value, worst, thresh, flags, raw }) => ({
      id,
      value,
      worst,
      threshold: thresh,
      preFailure: flags.prefailure,
      raw: raw.value,
    })),
  );
  expect(ours.measurements).toMatchObject({
    temperatureCelsius: theirs.temperature.current,
    powerOnHours: theirs.power_on_time.hours,
  });
  expect([ours.verdict, theirs.smart_status.passed]).toEqual(['good', true]);
  expect(ours.checks).toContainEqual({
    name: 'prediction',
    verdict: 'good',
    evidence: 'the disk predicts no failure',
  });

  const { count, table } = theirs.ata_smart_self_test_log.standard;
  expect([count, table[0].type.string.toLowerCase(), table[0].status.passed]).toEqual([
    before + 1,
    `${kind} offline`,
    true,
  ]);
  const passed = { state: 'passed', description: `${kind} self-test passed` };
  expect([ours.ran, ours.last]).toEqual([passed, passed]);
});
