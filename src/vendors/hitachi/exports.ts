// This folder's part of the public API.
export * from './commands.js';
export type { HitachiAudioStatus, HitachiDiscInformation } from './replies.js';
