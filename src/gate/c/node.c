/* Opens a device's node, and makes sure that it is the one that sysfs describes. */
#include "gate.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

void drop(int *fd) {
  if (*fd >= 0) require(close(*fd) == 0);
  *fd = -1;
}

bool read_text(int fd, char text[TEXT_SIZE]) {
  memset(text, 0, TEXT_SIZE);
  return pread(fd, text, TEXT_SIZE - 1, 0) > 0;
}

/* udev holds a node for a moment whenever it probes it. These pauses outlast that. */
bool wait_again(size_t attempt) {
  static const int pauses_ms[] = {10, 40, 100, 150};
  if ((errno != EBUSY && errno != EWOULDBLOCK) || attempt == COUNT(pauses_ms)) return false;
  require(poll(NULL, 0, pauses_ms[attempt]) == 0);
  return true;
}

bool is_node(const struct node *node, const struct stat *status) {
  return (status->st_mode & S_IFMT) == node->type && status->st_rdev == node->number;
}

/* Numbers are reused. If the witness outlives the open, no other unit can have had this one. */
int open_node(const struct node *node, int flags) {
  struct stat status;
  char text[TEXT_SIZE];
  int fd;
  flags |= node->access | O_NONBLOCK | O_NOFOLLOW | O_NOCTTY;
  for (size_t attempt = 0; (fd = openat(AT_FDCWD, node->path, flags)) < 0; attempt++)
    if (!wait_again(attempt)) return -1;
  if (fstat(fd, &status) == 0 && is_node(node, &status) && read_text(node->witness, text)) return fd;
  drop(&fd);
  errno = ENXIO;
  return -1;
}

/* `name` is the node's folder in sysfs, under `parent`. The caller closes the witness. */
bool describe_node(int parent, const char *name, struct node *node) {
  char file[PATH_SIZE], text[TEXT_SIZE], *colon;
  require(snprintf(file, sizeof file, "%s/dev", name) > 0 &&
          snprintf(node->path, PATH_SIZE, "/dev/%s", name) > 0);
  node->witness = openat(parent, file, O_RDONLY);
  if (node->witness < 0 || !read_text(node->witness, text)) return false;
  const unsigned long major_number = strtoul(text, &colon, 10);
  require(*colon == ':');
  node->number = makedev((unsigned)major_number, (unsigned)strtoul(colon + 1, NULL, 10));
  return true;
}
