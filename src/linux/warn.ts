/** Says what the user must still do. Node prints a warning unless the program listens for it. */
export function warn(message: string): void {
  process.emitWarning(message, 'ScsiWarning');
}
