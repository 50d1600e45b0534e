/** What a VERIFY compares the medium with. 2 is reserved. */
export const ByteCheck = { none: 0, everyBlock: 1, oneBlock: 3 } as const;
