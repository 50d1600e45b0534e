// Draws docs/transaction.svg from the trace of one WRITE. Run `npm run build` first.
import { writeFileSync } from 'node:fs';
import { createMachine } from '../dist/src/index.js';
import { Line } from '../dist/src/protocol/trace.js';

const [LEFT, WIDTH, ROW, SWING, LABELS] = [56, 1000, 20, 12, 46];
const WIRES = ['BSY', 'SEL', 'ATN', 'MSG', 'CD', 'IO', 'REQ', 'ACK'];
const STRIP = LABELS + (WIRES.length + 1) * ROW + 34;
const TOP = 34;

async function traceOfWrite() {
  const events = [];
  const machine = createMachine({ seed: 1, trace: (event) => events.push(event) });
  machine.attach('disk', { type: 'disk', blocks: 4096, id: 0 });
  const disk = await machine.open('disk');
  events.length = 0;
  await disk.write(new Uint8Array(64 * 1024).fill(0x55), 1024 * 512);
  await disk.close();
  return events;
}

/** One list of phases for each time that the bus is taken. A phase holds its signal changes. */
function connectionsOf(events) {
  const connections = [];
  let phase;
  let previous;
  for (const event of events) {
    if (event.type === 'phase') {
      if (event.phase === 'ARBITRATION') connections.push([]);
      // A phase is announced just after the change that began it.
      const steps = previous ? [phase?.steps.pop() ?? previous] : [];
      phase = { name: event.phase, time: event.time, steps, notes: [] };
      connections.at(-1)?.push(phase);
    } else if (event.type === 'signals') {
      previous = event;
      phase?.steps.push(event);
    } else if (event.type === 'message') {
      phase.notes.push(event.name);
    }
  }
  return connections;
}

const text = (x, y, words, style) =>
  `<text x="${x.toFixed(1)}" y="${y}" class="${style}">${words}</text>`;

function notesOf({ name, steps, notes }) {
  if (!/^(DATA|COMMAND)/.test(name)) return notes;
  const rises = steps.filter((step, at) => step.lines & ~(steps[at - 1]?.lines ?? 0) & Line.ACK);
  return [`${rises.reduce((sum, { burst = 1 }) => sum + burst, 0)} bytes`];
}

function drawConnection(phases, top, start) {
  const shapes = [];
  const points = [];
  // Every phase has room for its name; its changes are spread evenly over that.
  const weight = ({ steps }) => 14 + Math.min(steps.length, 40) / 3;
  const scale = (WIDTH - LEFT - 8) / phases.reduce((sum, phase) => sum + weight(phase), 0);
  let x = LEFT;
  for (const [index, phase] of phases.entries()) {
    const width = weight(phase) * scale;
    const box = `x="${x.toFixed(1)}" y="${top}" width="${width.toFixed(1)}" height="${STRIP - 14}"`;
    shapes.push(
      `<rect ${box} class="${index % 2 ? 'odd' : 'even'}"/>`,
      text(x + width / 2, top + 14, phase.name, 'phase'),
      ...notesOf(phase).map((note, n) => text(x + width / 2, top + 27 + n * 11, note, 'note')),
      text(x + 3, top + STRIP - 19, `${((phase.time - start) / 1e6).toFixed(3)} ms`, 'time'),
    );
    for (const [at, step] of phase.steps.entries())
      points.push({ ...step, x: x + (at * width) / phase.steps.length });
    x += width;
  }
  const rows = [
    ...WIRES.map((name) => [name.replace(/^(C|I)(D|O)$/, '$1/$2'), (at) => at.lines & Line[name]]),
    ['DB≠0', (at) => at.data],
  ];
  for (const [row, [name, isAsserted]] of rows.entries()) {
    const low = top + LABELS + row * ROW + SWING;
    const edges = points
      .filter((at, n) => !isAsserted(at) !== !(n > 0 && isAsserted(points[n - 1])))
      .map((at) => `H${at.x.toFixed(1)}V${isAsserted(at) ? low - SWING : low}`);
    shapes.push(
      text(LEFT - 8, low - 1, name, 'wire'),
      `<path d="M${LEFT} ${low}${edges.join('')}H${x.toFixed(1)}" fill="none" stroke="#0b5cad" stroke-width="1.4"/>`,
    );
  }
  return shapes;
}

const connections = connectionsOf(await traceOfWrite());
const height = TOP + connections.length * STRIP;
const title =
  'A WRITE of 64 KiB. High is asserted; a data handshake stands for a burst; time is not to scale.';
// It brings its own background, so that it reads the same on a dark page.
const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" font-family="sans-serif">
<title>${title}</title>
<style>
.title { font-size: 14px; fill: #1f2328 }
.phase { font-size: 11px; fill: #1f2328; font-weight: bold; text-anchor: middle }
.note { font-size: 9px; fill: #8a3b00; text-anchor: middle }
.time { font-size: 10px; fill: #57606a }
.wire { font-size: 11px; fill: #1f2328; text-anchor: end }
.even { fill: #e9eef4 }
.odd { fill: #f7f9fb }
</style>
<rect width="${WIDTH}" height="${height}" rx="6" fill="#ffffff"/>
${text(LEFT, 22, title, 'title')}
${connections.flatMap((phases, n) => drawConnection(phases, TOP + n * STRIP, connections[0][0].time)).join('\n')}
</svg>
`;
writeFileSync(new URL('../docs/transaction.svg', import.meta.url), svg);
