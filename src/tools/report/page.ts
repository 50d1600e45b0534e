import { placeLabel } from '../enclosure/slot-label.js';
import type { Verdict } from '../health/checks.js';
import { nounFor } from '../shared/counted.js';
import {
  digits,
  type Finding,
  failedErasures,
  failedNote,
  ofErasure,
  ofScan,
  type Subject,
  verdictOn,
} from './findings.js';
import { type Content, type Html, html } from './html.js';
import type { FailedErase, SavedErasure, SavedScan } from './records.js';
import { style } from './style.js';

const MAP_WIDTH = 1000;
const RUNS_LISTED = 20;

export function page(subjects: readonly Subject[], made: Date): string {
  const serials = subjects.map(({ serial, device }) => serial ?? device).join(', ');
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Drive report: ${serials}</title>
<style>${style}</style>
<h1>Drive report</h1>
<p class="note">Made by scsi-toolkit on ${when(made)}. Identity and health are the drive's own word
at that time. Scans and erasures come from saved records, matched by serial number, and the drive may
have been written since. Nothing here is signed, and this is not a certification.</p>
${subjects.length > 1 && overview(subjects)}
${subjects.map(section)}
</html>
`.source;
}

function when(time: Date | string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  return `${date.toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

const badge = (verdict: Verdict): Html => html`<b class="verdict ${verdict}">${verdict}</b>`;
const stated = ({ verdict, text }: Finding): Html => html`<div>${badge(verdict)} ${text}</div>`;

/** A row with no value is left out. */
function facts(rows: readonly (readonly [string, Content])[]): Html {
  const given = rows.filter(([, value]) => value !== undefined);
  return html`<table>${given.map(([name, value]) => html`<tr><th scope="row">${name}<td>${value}`)}</table>\n`;
}

function grid(heads: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}`)}`);
  return html`<table><thead><tr>${heads.map((head) => html`<th>${head}`)}<tbody>${body}</table>\n`;
}

function overview(subjects: readonly Subject[]): Html {
  return grid(
    ['Serial number', 'Model', 'Scans', 'Erasures', 'Worst finding'],
    subjects.map((each) => [
      each.serial ?? each.device,
      each.model,
      each.scans.length || 'none',
      `${each.erasures.length || 'none'}${failedNote(failedErasures(each))}`,
      badge(verdictOn(each)),
    ]),
  );
}

function size(blocks: number | bigint, blockSize: number): string {
  const bytes = Number(blocks) * blockSize;
  const [unit, scale] = bytes >= 1e12 ? ['TB', 1e12] : bytes >= 1e9 ? ['GB', 1e9] : ['MB', 1e6];
  return `${Number((bytes / scale).toFixed(2))} ${unit}: ${digits(blocks)} blocks of ${blockSize} bytes`;
}

function section(subject: Subject): Html {
  const { model, serial, capacity, health, scans, erasures } = subject;
  const { powerOnHours } = health.measurements;
  const unknown = health.checks.filter(({ verdict }) => verdict === 'unknown').length;
  const answered = `${health.checks.length - unknown} of ${health.checks.length} checks had an answer`;
  const concerns = health.checks.filter(({ verdict }) => ['warning', 'failing'].includes(verdict));
  const see = concerns.length > 0 ? `; see ${concerns.map(({ name }) => name).join(', ')}` : '';
  const orNone = (findings: Finding[]): Content =>
    findings.length > 0 ? findings.map(stated) : 'No record was given';
  return html`<section>
<h2>${model}</h2>
${facts([
  ['Serial number', serial ?? 'The drive gives none'],
  ['Slot', placeLabel(subject.place ?? {})],
  ['Firmware', subject.revision],
  ['Capacity', capacity ? size(capacity.blocks, capacity.blockSize) : 'The drive gives none'],
  [
    'Powered on',
    powerOnHours === undefined
      ? undefined
      : `${digits(powerOnHours)} ${nounFor(powerOnHours, 'hour')}`,
  ],
  ['Health', stated({ verdict: health.verdict, text: answered + see })],
  ['Surface', orNone(scans.map((scan) => ofScan(scan, subject)))],
  ['Erasure', orNone(erasures.map((erasure) => ofErasure(erasure, subject)))],
])}
${scans.map(scanPart)}${erasures.map(erasurePart)}${healthPart(subject)}</section>
`;
}

function healthPart({ health: { checks, attributes = [] } }: Subject): Html {
  const rows = attributes.map(({ id, name, value, worst, threshold, counts, raw }) =>
    [id, name, value, worst, threshold, counts?.join(' ') ?? raw].map((cell) => `${cell ?? ''}`),
  );
  return html`<h3>Health</h3>
${facts(checks.map(({ name, verdict, evidence }) => [name, stated({ verdict, text: evidence })]))}
${rows.length > 0 && [html`<h3>SMART attributes</h3>`, grid(['ID', 'Attribute', 'Value', 'Worst', 'Threshold', 'Raw'], rows)]}`;
}

function scanPart(scan: SavedScan): Html {
  const slow = scan.regions.filter((region) => region.slow);
  return html`<div class="record"><h3>Surface scan</h3>
${facts([
  ['When', `${when(scan.started)} to ${when(scan.finished)}`],
  [
    'Scanned',
    `${size(scan.count, scan.block_size)}, from block ${digits(scan.lba)}, with ${scan.method.toUpperCase()}`,
  ],
  ['Stopped early', scan.stopped],
  ['The drive warned', scan.warnings.join('; ') || undefined],
  ['Bad blocks', runList(scan.bad_blocks)],
  ['Weak blocks', runList(scan.weak_blocks)],
  ['Slow regions', `${slow.length} of ${scan.regions.length}`],
])}
<svg role="img" aria-label="Map of the surface" viewBox="0 0 ${MAP_WIDTH} 4" preserveAspectRatio="none" shape-rendering="crispEdges">${[
    bars(scan, [scan], 'read', 1),
    bars(scan, slow, 'slow', 2),
    bars(scan, scan.weak_blocks, 'weak', 3),
    bars(scan, scan.bad_blocks, 'bad', 4),
  ]}</svg>
<p class="note">Block 0 is at the left. From low to tall: scanned (green), slow (yellow), weak (orange),
bad (red). A gap was not scanned.</p></div>
`;
}

type Runs = SavedScan['bad_blocks'];

function runList(runs: Runs): string {
  const listed = runs
    .slice(0, RUNS_LISTED)
    .map(({ lba, count }) => (count === 1 ? `${lba}` : `${lba}–${lba + count - 1}`));
  const more = runs.length - listed.length;
  return (
    (listed.join(', ') || 'None') +
    (more > 0 ? `, and ${digits(more)} ${nounFor(more, 'more run')}` : '')
  );
}

/** A single block still gets a visible bar, and runs that fall on one spot share theirs. */
function bars({ blocks }: SavedScan, runs: Runs, kind: string, height: number): Html[] {
  const scaled = (count: number): number => Math.round((count / Math.max(1, blocks)) * MAP_WIDTH);
  const widths = new Map<number, number>();
  for (const { lba, count } of runs.filter((run) => run.count > 0)) {
    const x = Math.min(scaled(lba), MAP_WIDTH - 3);
    widths.set(x, Math.max(3, scaled(count), widths.get(x) ?? 0));
  }
  return [...widths].map(
    ([x, width]) =>
      html`<rect class="${kind}" x="${x}" y="${4 - height}" width="${width}" height="${height}"/>`,
  );
}

function failedErasePart({ started, error }: FailedErase): Html {
  return html`<div class="record"><h3>Failed erasure</h3>
${facts([
  ['Started', when(started)],
  ['Failure', error.message],
])}</div>
`;
}

function erasurePart(erasure: SavedErasure | FailedErase): Html {
  if (erasure.kind === 'failed-erase') return failedErasePart(erasure);
  const { proof, caveats } = erasure;
  return html`<div class="record"><h3>Erasure</h3>
${facts([
  ['When', `${when(erasure.started)} to ${when(erasure.finished)}`],
  ['Method', `${erasure.method}: ${erasure.reason}`],
  ['Size then', size(erasure.blocks, erasure.block_size)],
  [
    'Check',
    `${digits(proof.marks_left)} of ${digits(proof.marks_written)} marks written beforehand were left; ${digits(proof.blocks_read)} blocks were read back`,
  ],
  ['Failure', proof.failure],
  [
    'Not reached',
    caveats.length > 0 ? caveats.map(({ detail }) => html`<div>${detail}</div>`) : 'Nothing known',
  ],
])}</div>
`;
}
