// npm run bench [-- ROW…]: prints a Markdown table, and exits with 1 if a target is missed.
//
// A row is the module bench/ROW.js. Its default export is a function, `async ({ compare, defer })`,
// that sets things up and awaits `compare` (see measure.js) once or more. What it gives to `defer`
// is called when the row ends, however it ends, last first.
import { availableParallelism, cpus, loadavg } from 'node:os';
import { compare } from './measure.js';
import { heading, resultLine } from './table.js';

const ROWS = [
  'start',
  'bus',
  'serve',
  'initiator',
  'memory',
  'explain',
  'guest',
  'shelf',
  'erase',
  'tape',
];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !ROWS.includes(name));
if (unknown) {
  console.error(`There is no row "${unknown}". The rows are ${ROWS.join(', ')}.`);
  process.exit(2);
}

// Node reads these certificates at every start, which would hide our share of the time.
delete process.env.NODE_EXTRA_CA_CERTS;

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}`;
console.log(`Node ${process.version}, ${machine}, load ${loadavg()[0].toFixed(1)} at the start.`);
console.log(`Each figure is a median, with the least and the most in brackets.\n\n${heading}`);
for (const name of asked.length > 0 ? asked : ROWS) {
  await runRow(name).catch((error) => {
    console.error(`The row ${name} failed:`, error);
    process.exitCode = 2;
  });
}

async function runRow(name) {
  const { default: row } = await import(`./${name}.js`);
  const cleanUps = [];
  try {
    await row({ compare: compareAndPrint, defer: (cleanUp) => cleanUps.unshift(cleanUp) });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}

async function compareAndPrint(comparison) {
  for (const result of await compare(comparison)) {
    console.log(resultLine(result));
    if (result.holds === false) process.exitCode ||= 1;
  }
}
