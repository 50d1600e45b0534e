import { attach } from '../../src/driver/driver.js';
import { bytes, hex } from './index.js';

export const inquiryData = ({ type = 0, length = 31, vendor = 'ACME' } = {}) =>
  Uint8Array.from([
    type,
    type === 5 ? 0x80 : 0,
    5,
    2,
    length,
    0,
    0,
    0,
    ...Buffer.from(`${vendor.padEnd(8)}${'THING'.padEnd(16)}1.0 `, 'latin1'),
  ]);

export const checkCondition = (code) => {
  const [key, asc, ascq] = bytes(code.replaceAll('/', ''));
  return { status: 2, sense: Uint8Array.of(0x72, key, asc, ascq, 0, 0, 0, 0) };
};

/**
 * The real driver over a unit that gives set answers, by opcode. An answer is data, part of an
 * outcome, an error or a function that gives one; a list is used up in order, and its last stays.
 */
export async function scripted(answers = {}, transport = {}) {
  const script = { 18: inquiryData(), 37: bytes('000000ff 00000200'), ...answers };
  const sent = [];
  const execute = async (request) => {
    sent.push(hex(request.cdb));
    const entry = script[request.cdb[0]];
    const next = Array.isArray(entry) ? (entry.length > 1 ? entry.shift() : entry[0]) : entry;
    const answer = typeof next === 'function' ? await next(request) : next;
    if (answer instanceof Error) throw answer;
    const outcome = { status: 0, count: request.data.length, sense: new Uint8Array() };
    if (!(answer instanceof Uint8Array)) return { ...outcome, ...answer };
    const data = answer.subarray(0, request.data.length);
    request.data.set(data);
    return { ...outcome, count: data.length };
  };
  const idle = async () => {};
  const device = await attach('fake', {
    privileged: true,
    maxTransfer: 4096,
    queueDepth: 4,
    execute,
    hold: idle,
    close: idle,
    ...transport,
  });
  return { device, probes: sent.splice(0), sent };
}
