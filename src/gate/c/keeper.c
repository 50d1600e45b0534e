/* The keeper: a second process, for the work on the disk that the gate's seccomp filter forbids.
   It takes one byte at a time from the gate and nothing from the caller. It outlives the gate, so
   it puts the kernel right however the gate ends. */
#include "gate.h"
#include <errno.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static int line = -1; /* To the other process. A unit with no block node has no keeper. */

static int do_chore(enum chore chore, const struct node *block) {
  static bool changed;
  int error;
  switch (chore) {
  case FLUSH:
    return write_back(block);
  case CLAIM:
    error = claim_other_paths(block);
    return error ? error : flush_disk(block);
  case CHECK_WRITABLE:
    return check_writable(block);
  case NOTE_CHANGE:
    changed = true;
    return 0;
  case RELEASE:
    /* The cache goes even if the disk has come into use. */
    error = changed ? flush_disk(block) : 0;
    if (changed && !error) error = refresh_disk(block);
    changed = false;
    release_other_paths();
    return error;
  case REFRESH:
    return refresh_disk(block);
  }
  return EINVAL;
}

static _Noreturn void keep(const struct node *block) {
  require(close(0) == 0 && close(1) == 0 && signal(SIGTERM, SIG_IGN) != SIG_ERR);
  for (uint8_t chore; read(line, &chore, 1) == 1;) {
    const int error = do_chore(chore, block);
    if (write(line, &error, sizeof error) != sizeof error) break;
  }
  do_chore(RELEASE, block);
  _exit(EXIT_DONE);
}

bool start_keeper(const struct node *block) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) != 0) return false;
  const pid_t child = fork();
  line = ends[child == 0];
  require(close(ends[child != 0]) == 0);
  if (child == 0) keep(block);
  return child > 0;
}

/* Gives 0 or an errno. */
int ask_keeper(enum chore chore) {
  int error = 0;
  if (line >= 0)
    require(write(line, &(uint8_t){chore}, 1) == 1 && read(line, &error, sizeof error) == sizeof error);
  return error;
}

/* Returns when the keeper has let go. With SIGCHLD ignored, wait() then fails. */
void end_keeper(void) {
  if (line < 0) return;
  drop(&line);
  wait(NULL);
}
