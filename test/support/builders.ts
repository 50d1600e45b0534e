// Every command builder that the library exports.
export * from '../../src/protocol/commands/index.js';
export * from '../../src/vendors/hitachi/commands.js';
