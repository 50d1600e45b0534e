export * from './block.js';
export * from './cd-status.js';
export * from './cdrom.js';
export * from './changer.js';
export * from './hitachi.js';
export * from './opcodes.js';
export * from './optical.js';
export * from './primary.js';
