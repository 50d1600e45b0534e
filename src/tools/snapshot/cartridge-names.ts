// Where tape drives and changers give barcodes, labels and the names of hosts and keys.

import { numberAt } from '../../protocol/bytes.js';
import { items, type Name, opaque, text, undecoded } from './name.js';

/** The volume's identifier, serial number, label, barcode, owning host, pool and partition label. */
const TEXT_ATTRIBUTES = [0x0008, 0x0401, 0x0803, 0x0806, 0x0807, 0x0808, 0x0809];
/** Each is a vendor in 8 bytes, then a serial number. */
const LAST_DRIVES = [0x020a, 0x020b, 0x020c, 0x020d];
const NUMERIC_SERIAL = 0x040a;
/** From here on come the volume's and the pool's unique identifiers, and vendors' attributes. */
const COHERENCY = 0x080c;
const TAG_BYTES = 36;

export function inAttributes(reply: Uint8Array): Name[] {
  return items(reply.subarray(4), 5, 2).flatMap((attribute) => {
    const [id, value] = [numberAt(attribute, 0, 2), attribute.subarray(5)];
    if (TEXT_ATTRIBUTES.includes(id)) return text(value);
    if (LAST_DRIVES.includes(id)) return text(value.subarray(8));
    return id === NUMERIC_SERIAL || id >= COHERENCY ? undecoded(value) : [];
  });
}

/** The status is followed by the labels of the keys. */
export function inEncryptionStatus(reply: Uint8Array): Name[] {
  return items(reply.subarray(24), 4, 2).map((label) => undecoded(label.subarray(4)));
}

export function inElementStatus(reply: Uint8Array): Name[] {
  const names: Name[] = [];
  for (let rest = reply.subarray(8); rest.length > 8; ) {
    const [flags, size] = [numberAt(rest, 1), numberAt(rest, 2, 2)];
    if (size === 0) break;
    const page = rest.subarray(8, 8 + numberAt(rest, 5, 3));
    // A primary tag, an alternate one, or both.
    const tagsEnd = 12 + TAG_BYTES * ((flags >> 7) + ((flags >> 6) & 1));
    for (let at = 0; at < page.length; at += size) {
      const element = page.subarray(at, at + size);
      for (let tag = 12; tag < tagsEnd; tag += TAG_BYTES)
        names.push(text(element.subarray(tag, tag + 32)));
      // A drive's identifier, and whatever the vendor adds.
      const identifierEnd = tagsEnd + 4 + numberAt(element, tagsEnd + 3);
      names.push(opaque(element.subarray(tagsEnd + 4, identifierEnd)));
      names.push(undecoded(element.subarray(identifierEnd)));
    }
    rest = rest.subarray(8 + page.length);
  }
  return names;
}
