/* Takes the place of the gate's main: makes one call under the gate's seccomp filter. */
#include "../../../src/gate/c/gate.h"
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

int __wrap_main(int count, char **args) {
  static const char node[] = "/dev/null";
  const char *call = args[count - 1];
  confine(node, node);
  if (!strcmp(call, "open its node")) _exit(open(node, O_RDONLY) < 0);
  if (!strcmp(call, "open another path")) _exit(open("/etc/passwd", O_RDONLY) < 0);
  if (!strcmp(call, "fork")) _exit(fork() < 0);
  if (!strcmp(call, "another ioctl")) _exit(ioctl(0, FIONREAD, &count) < 0);
  if (!strcmp(call, "socket")) _exit(socket(AF_UNIX, SOCK_STREAM, 0) < 0);
  if (!strcmp(call, "setuid")) _exit(setuid(1) < 0);
  if (!strcmp(call, "exec")) execl("/bin/true", "true", NULL);
  _exit(1);
}
