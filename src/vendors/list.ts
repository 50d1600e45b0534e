// One line a dialect. The exported name is the value of `--dialect`.
export { hitachi } from './hitachi/index.js';
