const LONG_RUN_MS = 100;

/**
 * For a job that moves much data. V8 would double its young generation again and again, to 48 MB,
 * although such a job keeps nothing. The wait spares short runs the cost of loading node:v8.
 */
export function keepHeapSmall(): void {
  setTimeout(async () => {
    (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1');
  }, LONG_RUN_MS).unref();
}
