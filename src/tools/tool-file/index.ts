export { hasPatterns, isMeantFor } from './devices.js';
export { loadToolFile } from './load.js';
export type { ToolFile } from './model.js';
export { toolFileRules } from './rules.js';
export { runToolFile, type ToolResult } from './run.js';
