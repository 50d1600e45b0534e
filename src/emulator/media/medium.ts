// Media as a stored machine describes them.

export interface ImageMedium {
  kind: 'image';
  /** Of the machine's own image, relative to its folder. Of a user's, absolute. */
  path: string;
  blocks: number;
  /** Left out, the unit's. */
  blockSize?: number;
  writeProtected?: boolean;
}

/** An ISO image or a CUE sheet, with the length that it had when it was put in. */
export interface DiscImageMedium {
  kind: 'disc-image';
  path: string;
  blocks: number;
}

export type Medium = ImageMedium | DiscImageMedium | { kind: 'demo-disc' };
