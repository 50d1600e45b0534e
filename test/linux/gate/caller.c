/* caller UID GID GROUP MISCHIEF PROGRAM [WORD...]
   Run by root, it starts PROGRAM as a user could. The WORDs are its arguments and its environment. */
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

/* Makes a call fail when its first argument is this one. */
static void break_call(unsigned number, unsigned argument) {
  struct sock_filter filter[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 3),
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 16),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, argument, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EAGAIN),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  assert(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){6, filter}) == 0);
}

int main(int count, char **args) {
  assert(count > 5 && seteuid(0) == 0);
  const unsigned uid = atoi(args[1]), gid = atoi(args[2]), group = atoi(args[3]);
  const char *mischief = args[4];
  int number;
  if (!strcmp(mischief, "break setgroups")) break_call(SYS_setgroups, 0);
  if (!strcmp(mischief, "break setresgid")) break_call(SYS_setresgid, 0);
  if (!strcmp(mischief, "break setresuid")) break_call(SYS_setresuid, 0);
  if (!strcmp(mischief, "break seccomp")) break_call(SYS_prctl, PR_SET_SECCOMP);
  assert(setgroups(1, &group) == 0 && setgid(gid) == 0 && setuid(uid) == 0);

  if (!strcmp(mischief, "no_new_privs")) assert(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
  if (sscanf(mischief, "close %d", &number) == 1) assert(close(number) == 0);
  if (sscanf(mischief, "descriptors %d", &number) == 1)
    assert(setrlimit(RLIMIT_NOFILE, &(struct rlimit){number, number}) == 0);
  if (!strcmp(mischief, "file as output")) assert(dup2(memfd_create("output", 0), 1) == 1);
  if (!strcmp(mischief, "datagrams as output")) {
    int ends[2];
    assert(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) == 0 && dup2(ends[0], 1) == 1);
  }
  if (!strcmp(mischief, "inheritance")) {
    sigset_t all;
    const struct itimerval often = {{0, 50000}, {0, 50000}};
    assert(sigfillset(&all) == 0 && sigprocmask(SIG_SETMASK, &all, NULL) == 0);
    assert(raise(SIGTERM) == 0 && raise(SIGALRM) == 0 && setitimer(ITIMER_REAL, &often, NULL) == 0);
    assert(setrlimit(RLIMIT_CPU, &(struct rlimit){5, 5}) == 0);
    assert(dup2(open("/etc/passwd", O_RDONLY), 99) == 99);
  }
  execve(args[5], args + 5, args + 6);
  abort();
}
