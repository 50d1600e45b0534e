/* Sheds what the caller set up, becomes root, reads the policy, and gives up all else. */
#include "gate.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/audit.h>
#include <linux/cdrom.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <scsi/sg.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#ifndef POLICY_PATH
#define POLICY_PATH "/etc/scsi-toolkit/policy"
#endif

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "scsi-gate has no seccomp filter for big-endian machines"
#elif defined __x86_64__ && defined __LP64__
#define ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined __i386__
#define ARCHITECTURE AUDIT_ARCH_I386
#elif defined __aarch64__
#define ARCHITECTURE AUDIT_ARCH_AARCH64
#elif defined __ARM_EABI__
#define ARCHITECTURE AUDIT_ARCH_ARM
#elif defined __riscv && __riscv_xlen == 64
#define ARCHITECTURE AUDIT_ARCH_RISCV64
#else
#error "scsi-gate has no seccomp filter for this architecture"
#endif

void require(bool condition) {
  if (!condition) _exit(EXIT_UNSAFE);
}

/* A daemon might trust what root writes to it, and a datagram socket can be aimed at one later. */
static bool leads_to_caller(int fd) {
  struct stat status;
  struct ucred peer;
  int type;
  if (fstat(fd, &status) != 0) return false;
  if (S_ISFIFO(status.st_mode)) return true;
  return getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) == 0 &&
         getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 &&
         type == SOCK_STREAM && (peer.uid == getuid() || getuid() == 0);
}

void reset_process(void) {
  require(clearenv() == 0 && leads_to_caller(0) && leads_to_caller(1));
  require(dup2(open("/dev/null", O_WRONLY), 2) == 2);
  DIR *open_files = opendir("/proc/self/fd");
  require(open_files != NULL);
  for (const struct dirent *entry; errno = 0, (entry = readdir(open_files));) {
    const int fd = atoi(entry->d_name);
    if (fd > 2 && fd != dirfd(open_files)) require(close(fd) == 0);
  }
  require(errno == 0 && closedir(open_files) == 0 && chdir("/") == 0);
  umask(077);

  const struct itimerval off = {0};
  require(setitimer(ITIMER_REAL, &off, NULL) == 0 && setitimer(ITIMER_VIRTUAL, &off, NULL) == 0 &&
          setitimer(ITIMER_PROF, &off, NULL) == 0);
  /* A terminal signals whatever the uid. Ignoring also discards what is pending. EINVAL is for
     SIGKILL, SIGSTOP and libc's own. */
  for (int number = 1; number < NSIG; number++)
    require(signal(number, SIG_IGN) != SIG_ERR || errno == EINVAL);
  sigset_t none;
  require(signal(SIGTERM, SIG_DFL) != SIG_ERR && sigemptyset(&none) == 0 &&
          sigprocmask(SIG_SETMASK, &none, NULL) == 0);
}

/* With a real uid of 0 the caller cannot signal us. sg forbids any change after it is opened. */
bool become_root(struct caller *caller) {
  static gid_t groups[1 + 65536];
  groups[0] = getgid();
  const int count = getgroups(COUNT(groups) - 1, groups + 1);
  require(count >= 0);
  *caller = (struct caller){getuid(), (size_t)count + 1, groups};
  if (geteuid() != 0) return false;
  require(setgroups(0, NULL) == 0 && setresgid(0, 0, 0) == 0 && setresuid(0, 0, 0) == 0);
  require(getuid() == 0 && prctl(PR_SET_DUMPABLE, 0L, 0L, 0L, 0L) == 0);
  /* This limit kills, perhaps in mid-command. The others only make a checked call fail. */
  require(setrlimit(RLIMIT_CPU, &(struct rlimit){RLIM_INFINITY, RLIM_INFINITY}) == 0);
  return true;
}

static const char policy_path[] = POLICY_PATH;
static int policy_fd = -1;
static struct timespec policy_changed;

bool policy_is_current(void) {
  struct stat status;
  require(fstat(policy_fd, &status) == 0);
  return status.st_nlink > 0 && status.st_ctim.tv_sec == policy_changed.tv_sec &&
         status.st_ctim.tv_nsec == policy_changed.tv_nsec;
}

/* An ACL shows in the group bits. */
static bool is_roots_alone(const struct stat *status, mode_t type) {
  return status->st_uid == 0 && !(status->st_mode & (S_IWGRP | S_IWOTH)) &&
         (status->st_mode & S_IFMT) == type;
}

static struct reply no_policy(void) {
  if (errno == ENOENT) return (struct reply){.result = NO_RULE};
  if (errno == ELOOP) return (struct reply){.result = UNSAFE_POLICY};
  return failure(errno);
}

/* Walks down from /. Once a folder has passed, only root can change what its names lead to. */
struct reply load_policy(struct policy *policy) {
  static char text[MAX_POLICY + 1];
  struct stat status;
  for (size_t i = 0; policy_path[i]; i++) {
    if (policy_path[i] != '/') continue;
    char folder[] = POLICY_PATH;
    folder[i ? i : 1] = '\0';
    if (fstatat(AT_FDCWD, folder, &status, AT_SYMLINK_NOFOLLOW) != 0) return no_policy();
    if (!is_roots_alone(&status, S_IFDIR)) return (struct reply){.result = UNSAFE_POLICY};
  }
  drop(&policy_fd);
  policy_fd = openat(AT_FDCWD, policy_path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY);
  if (policy_fd < 0) return no_policy();
  require(fstat(policy_fd, &status) == 0);
  if (!is_roots_alone(&status, S_IFREG)) return (struct reply){.result = UNSAFE_POLICY};
  size_t length = 0;
  for (ssize_t count; (count = read(policy_fd, text + length, sizeof text - length)) != 0;) {
    if (count < 0) return failure(errno);
    length += (size_t)count;
  }
  policy_changed = status.st_ctim;
  const size_t bad_line = parse_policy(text, length, policy);
  return (struct reply){.result = bad_line ? BAD_POLICY : DONE, .value = (uint32_t)bad_line};
}

#define LOAD(field, offset) \
  BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field) + (offset))
#define SKIP_UNLESS(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)(value), 0, count)
#define SKIP_IF(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)(value), count, 0)
#define KILL BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS)
#define ALLOW(value) SKIP_UNLESS(value, 1), BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)
#define ALLOW_PATH(path) LOAD(args[1], 4), SKIP_UNLESS((uint64_t)(uintptr_t)(path) >> 32, 3), \
                         LOAD(args[1], 0), ALLOW((uintptr_t)(path))

/* A filter sees only a path's address, so all three are in memory that can no longer be written. */
void confine(const char *sg_path, const char *block_path) {
  struct sock_filter filter[] = {
    LOAD(arch, 0), SKIP_IF(ARCHITECTURE, 1), KILL,
    LOAD(nr, 0),
    ALLOW(SYS_read), ALLOW(SYS_write), ALLOW(SYS_pread64), ALLOW(SYS_close), ALLOW(SYS_flock),
    ALLOW(SYS_ppoll), ALLOW(SYS_setitimer), ALLOW(SYS_restart_syscall), ALLOW(SYS_exit_group),
    ALLOW(SYS_wait4),
#ifdef SYS_poll
    ALLOW(SYS_poll),
#endif
#ifdef SYS_clock_gettime
    ALLOW(SYS_clock_gettime),
#endif
#ifdef SYS_clock_gettime64
    ALLOW(SYS_clock_gettime64),
#endif
#ifdef __LP64__
    ALLOW(SYS_fstat), ALLOW(SYS_newfstatat),
#else
    ALLOW(SYS_fstat64), ALLOW(SYS_fstatat64), ALLOW(SYS_statx),
#endif
    SKIP_UNLESS(SYS_ioctl, 6), LOAD(args[1], 0), ALLOW(SG_IO), ALLOW(CDROM_LOCKDOOR), KILL,
    SKIP_IF(SYS_openat, 1), KILL,
    ALLOW_PATH(sg_path), ALLOW_PATH(block_path),
    LOAD(args[2], 0), BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, O_ACCMODE | O_CREAT | O_TRUNC, 0, 1), KILL,
    ALLOW_PATH(policy_path), KILL,
  };
  const struct sock_fprog program = {COUNT(filter), filter};
  require(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0 &&
          prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &program, 0L, 0L) == 0);
}
