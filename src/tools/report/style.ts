import { Html } from './html.js';

/** The map's cells differ in height as well as in colour, so that it survives a grey printer. */
export const style = new Html(`
body { font: 14px/1.45 system-ui, sans-serif; color: #1b1f24; background: #fff;
  max-width: 46rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin: 0 }
h2 { font-size: 1.2rem; margin: 1.5rem 0 .5rem; padding-top: .75rem; border-top: 2px solid }
h3 { font-size: 1rem; margin: 1.25rem 0 .25rem }
h2, h3 { break-after: avoid }
p, ul { margin: .4rem 0 }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .15rem .75rem .15rem 0;
  border-bottom: 1px solid #d8dce1 }
th { font-weight: 600; overflow-wrap: normal }
th[scope=row] { width: 10.5rem }
tr, svg, .record { break-inside: avoid }
.note { color: #555c66; font-size: .85rem }
.verdict { display: inline-block; min-width: 4.8rem; white-space: nowrap }
.good { color: #17692f } .warning { color: #8a5a00 } .failing { color: #b3261e }
.unknown { color: #555c66 }
svg { display: block; width: 100%; height: 3rem; margin-top: .5rem; border: 1px solid #999 }
rect.read { fill: #8fc79f } rect.slow { fill: #e8b339 } rect.weak { fill: #c2610a }
rect.bad { fill: #b3261e }
@page { margin: 16mm }
@media print {
  body { font-size: 9.5pt; margin: 0; padding: 0; max-width: none }
  section + section { break-before: page }
}
`);
