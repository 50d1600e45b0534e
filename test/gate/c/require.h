/* An analyser sees one file at a time, so would not know that process.c's require() stops. */
void require(_Bool condition) {
  if (!condition) __builtin_trap();
}
