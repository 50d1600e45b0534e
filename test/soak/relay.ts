import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

/** Passes connections on to a port of loopback, and can cut one at any byte. */
export async function startRelay(port: number) {
  let due: { stream: string; bytes: number } | undefined;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port, noDelay: true });
    for (const [stream, from, to] of [
      ['requests', near, far],
      ['replies', far, near],
    ] as const) {
      // A close follows.
      from.on('error', () => {});
      from.on('close', () => to.end());
      from.on('data', (chunk: Buffer) => {
        if (due?.stream === stream && chunk.length > due.bytes) {
          to.end(chunk.subarray(0, due.bytes));
          from.destroy();
          due = undefined;
          return;
        }
        if (due?.stream === stream) due.bytes -= chunk.length;
        if (to.writable) to.write(chunk);
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    cutAfter(stream: string, bytes: number) {
      due = { stream, bytes };
    },
    /** Calls the cut off, and says whether it had happened already. */
    disarm() {
      const happened = due === undefined;
      due = undefined;
      return happened;
    },
    close: () => server.close(),
  };
}
