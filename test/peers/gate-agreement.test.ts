// The installer reads and explains rules in TypeScript; the gate enforces them in C.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { matches, matchesCaller, matchesDevice } from '../../src/gate/match.js';
import { formatPolicy, formatRule, parsePolicy } from '../../src/gate/policy-file.js';
import { grants } from '../../src/tools/grants/index.js';
import { builtInTool } from '../../src/tools/tool-file/grant.js';
import { caseWithin, dice, mistype, nearMiss, rule } from '../gate/arbitraries.js';
import { pagesOf, startJudge } from '../gate/judge.js';
import { fixture } from '../gate/support.js';
import { bytes } from '../support/index.js';

const folder = mkdtempSync(join(tmpdir(), 'scsi-judge-'));
let gate: Awaited<ReturnType<typeof startJudge>>;
beforeAll(async () => {
  gate = await startJudge(folder);
}, 120_000);
afterAll(async () => {
  await gate?.stop();
  rmSync(folder, { recursive: true });
});

const rulesOf = (tool) =>
  builtInTool(tool).permissions.map((permission) => ({ ...permission, tool, who: { gid: 24 } }));

const effectsUnder = {
  shared: ['query', 'maintenance'],
  write: ['query', 'maintenance', 'destructive'],
  exclusive: ['query', 'maintenance', 'control', 'destructive'],
};
const effectsThatEarn = {
  shared: effectsUnder.exclusive,
  write: ['destructive'],
  exclusive: ['control', 'destructive'],
};

function expected(rules, { caller, unit, held, attempt }) {
  const own = rules.filter((r) => matchesCaller(r.who, caller) && matchesDevice(r.device, unit));
  const covering = rules.filter(
    (r) => matches(r, caller, unit, attempt) && effectsUnder[held].includes(r.effect),
  );
  const allowed = covering.every((r) => r.unmounted) ? 'if unmounted' : 'allowed';
  return {
    mayHold: own.some((r) => effectsThatEarn[held].includes(r.effect)),
    verdict: covering.length > 0 ? allowed : 'denied',
  };
}

/** Tries a case that fits one of the loaded rules, then near misses of it. Gives their verdicts. */
async function compare(rules, [first, ...rest]) {
  const target = rules[first[7] % rules.length];
  const fitting = caseWithin(target, first);
  const verdicts = [];
  for (const each of [fitting, ...rest.map((roll) => nearMiss(target, fitting, roll))]) {
    const answer = await gate.judge(each);
    expect(answer).toEqual(expected(rules, each));
    verdicts.push(answer.verdict);
  }
  expect(verdicts.shift()).not.toBe('denied');
  return verdicts;
}

function expectBothCommon(outcomes, one) {
  const share = outcomes.filter((outcome) => outcome === one).length / outcomes.length;
  expect(share).toBeGreaterThan(0.2);
  expect(share).toBeLessThan(0.8);
}

const rolls = fc.array(dice, { minLength: 16, maxLength: 16 });

test('the matchers agree on any rules', async () => {
  const verdicts = [];
  // Twins cover the same requests, so the gate must choose between them.
  const rules = fc.tuple(rule, rule, fc.nat(3)).map(([a, b, shape]) => {
    const twin = { ...a, effect: b.effect, unmounted: b.unmounted };
    return [[a], [a, b], [a, twin], [twin, b, a]][shape];
  });
  const property = fc.asyncProperty(rules, rolls, async (rules, rolls) => {
    await gate.load(formatPolicy(rules));
    verdicts.push(...(await compare(rules, rolls)));
  });
  await fc.assert(property, { numRuns: 500 });
  expectBothCommon(verdicts, 'denied');
});

test('the matchers agree on the rules of every tool that can be installed', async () => {
  const verdicts = [];
  for (const tool of grants.keys()) {
    const rules = rulesOf(tool);
    expect(await gate.load(formatPolicy(rules))).toEqual({
      badLine: 0,
      rules: rules.map(formatRule),
    });
    const property = fc.asyncProperty(rolls, async (rolls) => {
      verdicts.push(...(await compare(rules, rolls)));
    });
    await fc.assert(property, { numRuns: 15 });
  }
  expectBothCommon(verdicts, 'denied');
});

const cdrom = { type: 5, removable: true, vendor: 'ACME', product: 'CD' };
const disk = { ...cdrom, type: 0, removable: false };
const member = { uid: 1000, gids: [1000, 24] };
const sending = (cdb, length = 0) => ({
  cdb: bytes(cdb),
  direction: length ? 'in' : 'none',
  data: new Uint8Array(length),
});
const play = sending('47 00 00 00 02 00 03 00 00 00');
const sanitize = sending('48 02 00 00 00 00 00 00 00 00');

const ejectAndPlay = formatPolicy([...rulesOf('eject'), ...rulesOf('play')]);

test.each([
  ['an eject', 'allowed', {}],
  ['an outsider', 'denied', { caller: { uid: 24, gids: [1000] } }],
  ['a fixed disk', 'denied', { unit: disk }],
  ['no hold', 'denied', { held: 'shared' }],
  ['one changed bit', 'denied', { attempt: sending('1b 00 00 00 03 00') }],
  ['a transfer', 'denied', { attempt: sending('1b 00 00 00 02 00', 1) }],
  ['a READ', 'denied', { attempt: sending('28 00 00 00 00 00 00 00 01 00', 2048) }],
  ['PLAY AUDIO on a CD', 'allowed', { attempt: play }],
  ['the same CDB on a disk', 'denied', { attempt: play, unit: { ...disk, removable: true } }],
  ['0x48 on a disk', 'denied', { attempt: sanitize, unit: { ...disk, removable: true } }],
  ['a unit that says nothing', 'denied', { pages: [[], [], []].map((page) => Buffer.from(page)) }],
  ['a CDB of 5 bytes', 'malformed', { attempt: sending('1b 00 00 00 02') }],
  ['over 1 MiB', 'malformed', { attempt: sending('12 00 00 00 24 00', 2 ** 20 + 1) }],
])('with eject and play granted, %s is %s', async (_, verdict, change) => {
  await gate.load(ejectAndPlay);
  const attempt = sending('1b 00 00 00 02 00');
  const eject = { caller: member, unit: cdrom, held: 'exclusive', attempt };
  expect(await gate.judge({ ...eject, ...change })).toMatchObject({ verdict });
});

test('a WWN that its page cuts short matches nothing', async () => {
  await gate.load(readFileSync(fixture, 'latin1'));
  const pages = pagesOf({ ...disk, product: 'Disk 1', wwns: ['5000c50012345678'] });
  const attempt = sending('28 00 00 00 00 00 00 00 01 00', 512);
  const read = { caller: member, held: 'shared', attempt, pages };
  expect(await gate.judge(read)).toMatchObject({ verdict: 'if unmounted' });
  const cut = pages.with(2, pages[2].subarray(0, -1));
  expect(await gate.judge({ ...read, pages: cut })).toMatchObject({ verdict: 'denied' });
});

function parsed(text) {
  try {
    return { badLine: 0, rules: parsePolicy(text).map(formatRule) };
  } catch (error) {
    return { badLine: Number(/line (\d+):/.exec(error.message)[1]), rules: [] };
  }
}

test('the parsers read the same rules from a mistyped policy, or refuse the same line', async () => {
  const badLines = [];
  const policy = fc.oneof(
    fc.constant(readFileSync(fixture, 'latin1')),
    fc.array(rule, { minLength: 1, maxLength: 2 }).map(formatPolicy),
  );
  const property = fc.asyncProperty(policy, rolls, async (policy, rolls) => {
    for (const text of [policy, ...rolls.map((roll) => mistype(policy, roll))]) {
      const answer = await gate.load(text);
      expect(answer, text).toEqual(parsed(text));
      badLines.push(answer.badLine);
    }
  });
  await fc.assert(property, { numRuns: 400 });
  expectBothCommon(badLines, 0);
});

const header = 'scsi-gate-policy 1\n';
const line =
  'allow tool=a uid=1 effect=query unmounted=0 dir=none max=0 cdb=000000000000/ffffffffffff\n';

test.each([
  ['rules', (extra) => header + line.repeat(4096 + extra)],
  ['bytes in a line', (extra) => `${header}${'#'.repeat(4096 + extra)}\n`],
  ['bytes', (extra) => header.padEnd(2 ** 20 + extra, '\n')],
])('the parsers have the same limit on %s', async (_, policy) => {
  expect(await gate.load(policy(0))).toEqual({ ...parsed(policy(0)), badLine: 0 });
  expect(() => parsePolicy(policy(1))).toThrow(/than/);
  const { badLine, rules } = await gate.load(policy(1));
  expect(badLine).toBeGreaterThan(0);
  expect(rules).toEqual([]);
});
