// Data out that holds a key or a password. The mark is on its memory, so every view of it has it.
const secrets = new WeakSet<ArrayBufferLike>();

export function markSecret(data: Uint8Array): void {
  secrets.add(data.buffer);
}

export function isSecret(data: Uint8Array): boolean {
  return secrets.has(data.buffer);
}

/** What may be kept or shown of some data: zeros, if it is secret. */
export function concealed(data: Uint8Array): Uint8Array {
  return isSecret(data) ? new Uint8Array(data.length) : data;
}
