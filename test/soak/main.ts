// `npm run soak`.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import yargs from 'yargs';
import { MAX_SEED } from '../../src/protocol/random.js';
import { paths } from './paths.js';
import { checkCoverage, soak } from './soak.js';

const names = Object.keys(paths) as (keyof typeof paths)[];
const { seed, count, path } = yargs(process.argv.slice(2))
  .scriptName('npm run soak --')
  .options({
    seed: { type: 'number', default: 1988, describe: 'Picks the requests and the faults' },
    count: { type: 'number', default: 1_000_000, describe: 'Requests on each path' },
    path: { type: 'array', choices: names, default: names },
  })
  .check(({ seed, count }) => {
    if (!Number.isInteger(seed) || seed < 0 || seed > MAX_SEED)
      return `--seed must be a whole number from 0 to ${MAX_SEED}`;
    return (Number.isSafeInteger(count) && count > 0) || '--count must be a whole number from 1';
  })
  .version(false)
  .strict()
  .parseSync();

const folder = mkdtempSync(join(tmpdir(), 'scsi-soak-'));
process.env.SCSI_EMU_HOME = join(folder, 'machine');
process.env.XDG_STATE_HOME = join(folder, 'state');
process.on('exit', () => rmSync(folder, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

const onProgress = (done) => process.stderr.write(`${done} requests\r`);

for (const name of path) {
  const [started, cpu] = [performance.now(), process.cpuUsage()];
  const result = await soak({ path: name, seed, requests: count, folder, onProgress });
  const { user, system } = process.cpuUsage(cpu);
  for (const [what, times] of Object.entries({ ...result.counts, ...result.struck }))
    console.log(`${String(times).padStart(9)}  ${what}`);
  checkCoverage(result);
  const seconds = ((performance.now() - started) / 1000).toFixed(0);
  const time = `${seconds} s, ${((user + system) / 1e6).toFixed(0)} s of CPU`;
  console.log(`${name}, seed ${seed}: nothing was lost or repeated (${time})\n`);
}
