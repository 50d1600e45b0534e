/* The one unit: its nodes, its locks and its commands, as in docs/linux.md. */
#include "gate.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/cdrom.h>
#include <linux/fs.h>
#include <poll.h>
#include <scsi/sg.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/sysmacros.h>
#include <unistd.h>

/* A timeout ends in a reset, which other units feel: so a caller cannot ask for a short one. */
enum { MIN_TIMEOUT_MS = 7000, MAX_TIMEOUT_MS = 72 * 3600 * 1000 };
enum { PREVENT_ALLOW = 0x1e, FIRST_VENDOR_OPCODE = 0xc0 };

static struct node sg = {.type = S_IFCHR, .access = O_RDWR};
static struct node block = {.type = S_IFBLK, .access = O_RDONLY};
static int unit = -1;    /* Its folder in sysfs. */
static int port = -1;    /* Carries the commands: the sg node if there is one. */
static int claim = -1;   /* The block node, opened with O_EXCL. */
static int counter = -1; /* How many commands the kernel has sent to the unit. */
static bool removable;
static bool flushed, writable, changed; /* Since the unit was last let go. */
static enum hold held = SHARED;
static const struct reply done = {.result = DONE};

struct reply failure(int error) {
  return (struct reply){.result = FAILED, .value = (uint32_t)error};
}

static struct reply busy_as(enum result result) {
  if (errno != EBUSY && errno != EWOULDBLOCK) return failure(errno);
  return (struct reply){.result = result};
}

/* Only ENOENT means that there is none: a block node that went unseen would hide a mount. */
static bool find_node(const char *class, struct node *node) {
  const int fd = openat(unit, class, O_RDONLY | O_DIRECTORY);
  if (fd < 0) return errno == ENOENT;
  DIR *folder = fdopendir(fd);
  require(folder != NULL);
  const struct dirent *entry;
  do entry = readdir(folder);
  while (entry && entry->d_name[0] == '.');
  require(entry != NULL);
  const bool found = describe_node(fd, entry->d_name, node);
  require(closedir(folder) == 0);
  return found;
}

static struct reply find_unit(const struct request *request) {
  char path[PATH_SIZE], link[PATH_SIZE] = {0};
  char *paths = mmap(NULL, 2 * PATH_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(paths != MAP_FAILED);
  sg.path = paths;
  block.path = paths + PATH_SIZE;
  require(snprintf(path, sizeof path, "/sys/dev/%s/%u:%u/device",
                   request->is_block ? "block" : "char", request->major, request->minor) > 0);
  unit = open(path, O_RDONLY | O_DIRECTORY);
  if (unit < 0) return failure(errno == ENOENT ? ENXIO : errno);
  const ssize_t length = readlinkat(unit, "subsystem", link, sizeof link - 1);
  if (length < 9 || strcmp(link + length - 9, "/bus/scsi") != 0) return failure(ENOTTY);
  if (!find_node("scsi_generic", &sg) || !find_node("block", &block) ||
      (counter = openat(unit, "iorequest_cnt", O_RDONLY)) < 0)
    return failure(errno);
  /* A container may have been given the block node alone. */
  struct stat status;
  if (request->is_block && lstat(sg.path, &status) != 0 && errno == ENOENT) *sg.path = '\0';
  require(mprotect(paths, 2 * PATH_SIZE, PROT_READ) == 0);
  const struct node *named = request->is_block ? &block : &sg;
  if (!*named->path || named->number != makedev(request->major, request->minor))
    return failure(ENOTTY);

  /* Opening some devices acts on them, so look before, as well as after. */
  if (*sg.path && (lstat(sg.path, &status) != 0 || !is_node(&sg, &status))) return failure(ENOENT);
  if (*block.path && lstat(block.path, &status) == 0 && !is_node(&block, &status))
    return failure(ENOENT);
  return done;
}

struct reply open_unit(const struct request *request) {
  const struct reply found = find_unit(request);
  if (found.result != DONE) return found;
  /* Before the port is opened, which the keeper would inherit and so hold. */
  if (*block.path && !start_keeper(&block)) return failure(errno);
  if ((port = open_node(*sg.path ? &sg : &block, 0)) < 0) return busy_as(IN_USE);
  /* The kernel does not count opens of a block node against anyone, so ours announce themselves. */
  for (size_t attempt = 0; !*sg.path && flock(port, LOCK_SH | LOCK_NB) != 0; attempt++)
    if (!wait_again(attempt)) return busy_as(IN_USE);
  int bytes = 0;
  unsigned short sectors = 0;
  if (ioctl(port, BLKSECTGET, *sg.path ? (void *)&bytes : (void *)&sectors) != 0)
    return failure(errno);
  bytes += sectors * 512;
  return (struct reply){.value = bytes < MAX_TRANSFER ? (uint32_t)bytes : MAX_TRANSFER};
}

void confine_to_unit(void) { confine(sg.path, block.path); }

static struct reply reply_for(int error) {
  errno = error;
  return error ? busy_as(CLAIMED) : done;
}

/* Keeps mounts out and, if `alone`, those of our opens that use the block node. All or nothing. */
static struct reply claim_block(bool alone) {
  if (!*block.path) {
    /* A disk gets its sg node first. A block node that came since may be mounted by now. */
    struct stat status;
    if (fstatat(unit, "block", &status, 0) != 0 && errno == ENOENT) return done;
    return (struct reply){.result = CLAIMED};
  }
  const bool had_claim = claim >= 0;
  if (!had_claim && (claim = open_node(&block, O_EXCL)) < 0) return busy_as(CLAIMED);
  const int fd = *sg.path ? claim : port;
  for (size_t attempt = 0; alone && flock(fd, LOCK_EX | LOCK_NB) != 0; attempt++) {
    const int error = errno;
    /* Stay visible to other openers meanwhile. */
    require(flock(fd, LOCK_SH | LOCK_NB) == 0 || errno == EWOULDBLOCK);
    errno = error;
    if (wait_again(attempt)) continue;
    if (!had_claim) drop(&claim);
    return busy_as(OPEN_ELSEWHERE);
  }
  const int error = ask_keeper(CLAIM);
  if (error && !had_claim) drop(&claim);
  return reply_for(error);
}

/* Gives the errno of what the kernel could not be told. */
static uint32_t let_go(void) {
  drop(&claim);
  flushed = writable = changed = false;
  return (uint32_t)ask_keeper(RELEASE);
}

struct reply refresh_unit(void) {
  if (held != SHARED) return reply_for(ask_keeper(NOTE_CHANGE));
  let_go();
  return (struct reply){.value = (uint32_t)ask_keeper(REFRESH)};
}

_Noreturn void leave(int status) {
  drop(&claim);
  end_keeper();
  _exit(status);
}

/* O_EXCL counts our own open too, so that has to go first. */
static bool reopen_sg(int flags) {
  drop(&port);
  return (port = open_node(&sg, flags)) >= 0;
}

struct reply hold_unit(enum hold hold) {
  struct reply reply = hold == SHARED ? done : claim_block(hold == EXCLUSIVE);
  if (reply.result == DONE && hold == WRITE) reply = reply_for(ask_keeper(CHECK_WRITABLE));
  if (reply.result == DONE && *sg.path && (hold == EXCLUSIVE) != (held == EXCLUSIVE)) {
    if (hold == EXCLUSIVE && !reopen_sg(O_EXCL)) reply = busy_as(OPEN_ELSEWHERE);
    /* If this fails, the next command says so. */
    if (hold != EXCLUSIVE || port < 0) reopen_sg(0);
  }
  if (reply.result == DONE) held = hold;
  const uint32_t left_undone = held == SHARED ? let_go() : 0;
  if (reply.result == DONE) reply.value = left_undone;
  if (held != EXCLUSIVE && claim >= 0) require(flock(claim, LOCK_UN) == 0);
  if (held != EXCLUSIVE && !*sg.path)
    require(flock(port, LOCK_SH | LOCK_NB) == 0 || errno == EWOULDBLOCK);
  return reply;
}

/* Sends once. SG_IO on an sg node would be restarted, and the command repeated, after a stop. */
static struct reply send_once(const struct request *request, uint8_t *data) {
  static const int directions[] = {SG_DXFER_NONE, SG_DXFER_FROM_DEV, SG_DXFER_TO_DEV};
  const uint32_t length = request->length, ms = request->timeout_ms;
  struct reply reply = done;
  struct request copy = *request;
  sg_io_hdr_t header = {
    .interface_id = 'S', .dxfer_direction = directions[request->direction],
    .cmdp = copy.cdb, .cmd_len = copy.cdb_length, .dxferp = data, .dxfer_len = length,
    .sbp = reply.sense, .mx_sb_len = MAX_SENSE,
    .timeout = ms < MIN_TIMEOUT_MS ? MIN_TIMEOUT_MS : ms > MAX_TIMEOUT_MS ? MAX_TIMEOUT_MS : ms,
  };
  if (request->direction == IN) memset(data, 0, length);
  if (*sg.path) {
    if (write(port, &header, sizeof header) < 0) return failure(errno);
    while (read(port, &header, sizeof header) < 0) {
      if (errno == ENODEV) return failure(errno);
      require(errno == EAGAIN && poll(&(struct pollfd){.fd = port, .events = POLLIN}, 1, -1) == 1);
    }
  } else if (ioctl(port, SG_IO, &header) != 0) {
    return failure(errno);
  }
  const uint32_t residual = header.resid < 0 ? 0 : (uint32_t)header.resid;
  reply.value = residual < length ? length - residual : 0;
  reply.status = header.status;
  reply.host_status = header.host_status;
  reply.driver_status = header.driver_status;
  reply.sense_length = header.sb_len_wr < MAX_SENSE ? header.sb_len_wr : MAX_SENSE;
  return reply;
}

static struct reply ask(uint8_t page_code, size_t length, struct page *page) {
  const struct request inquiry = {
    COMMAND, .direction = IN, .length = (uint32_t)length, .timeout_ms = 30000, .cdb_length = 6,
    .cdb = {0x12, page_code != 0, page_code, (uint8_t)(length >> 8), (uint8_t)length},
  };
  for (int attempt = 0; attempt < 3; attempt++) {
    const struct reply reply = send_once(&inquiry, page->at);
    const bool is_good = reply.result == DONE && reply.status == 0 && reply.host_status == 0;
    page->length = is_good ? reply.value : 0;
    if (is_good || reply.result != DONE) return reply;
  }
  return failure(EIO);
}

/* Page 0 stands for the standard data. Some bridges hang if asked for more than they have. */
struct reply inquire(uint8_t page_code, struct page *page) {
  if (page_code == 0) {
    const struct reply reply = ask(0, 36, page);
    removable = page->at[1] >= 0x80;
    return reply;
  }
  struct reply reply = ask(page_code, 4, page);
  const size_t length = 4u + page->at[2] * 256u + page->at[3];
  if (page->length == 4 && length <= MAX_PAGE) reply = ask(page_code, length, page);
  if (page->length != length || page->at[1] != page_code) page->length = 0;
  return reply;
}

/* Only after CDROM_LOCKDOOR does Linux keep a lock past the last close, or forget udev's. */
static struct reply send_as_door_lock(const struct request *request) {
  const struct request test_unit_ready = {COMMAND, .timeout_ms = request->timeout_ms, .cdb_length = 6};
  /* The ioctl would hide a unit attention or a deferred error, and either is the answer. */
  const struct reply ready = send_once(&test_unit_ready, NULL);
  const int format = ready.sense[0] & 0x7f, key = ready.sense[format >= 0x72 ? 1 : 2] & 0x0f;
  if (ready.result != DONE || ready.host_status != 0 || key == UNIT_ATTENTION || format == 0x71 ||
      format == 0x73)
    return ready;

  char before[TEXT_SIZE], after[TEXT_SIZE];
  if (!read_text(counter, before)) return failure(ENXIO);
  const int result = ioctl(claim, CDROM_LOCKDOOR, (unsigned long)request->cdb[4]), error = errno;
  if (!read_text(counter, after)) return failure(ENXIO);
  /* The kernel sends nothing to a drive that it believes has no lock. Let the drive answer. */
  if (strcmp(before, after) == 0) return send_once(request, NULL);
  if (result < 0) return failure(error);
  return (struct reply){.status = (uint8_t)result, .host_status = (uint8_t)(result >> 16)};
}

/* READ, VERIFY and READ LONG in their several sizes. */
static bool reads_medium(uint8_t opcode) {
  static const uint8_t opcodes[] = {0x08, 0x28, 0x2f, 0x3e, 0x7f, 0x88, 0x8f, 0xa8, 0xaf};
  return memchr(opcodes, opcode, sizeof opcodes) != NULL;
}

/* Gives the errno that forbids the command, or 0. A vendor's command may do anything. */
static int prepare_kernel(uint8_t opcode, enum effect effect) {
  int error = 0;
  if (claim < 0 && !flushed && reads_medium(opcode)) flushed = (error = ask_keeper(FLUSH)) == 0;
  if (!error && !writable && effect == DESTRUCTIVE) writable = (error = ask_keeper(CHECK_WRITABLE)) == 0;
  if (!error && !changed && effect >= (opcode < FIRST_VENDOR_OPCODE ? DESTRUCTIVE : CONTROL))
    changed = (error = ask_keeper(NOTE_CHANGE)) == 0;
  return error;
}

struct reply execute(const struct request *request, uint8_t *data, const struct rule *rule) {
  static const uint8_t allow[6] = {PREVENT_ALLOW}, prevent[6] = {PREVENT_ALLOW, 0, 0, 0, 1};
  const uint8_t *cdb = request->cdb;
  if (port < 0) return (struct reply){.result = IN_USE};
  if (claim < 0 && (rule->unmounted || held != SHARED)) {
    const struct reply claimed = claim_block(held == EXCLUSIVE);
    if (claimed.result != DONE) return claimed;
  }
  const int error = prepare_kernel(cdb[0], rule->effect);
  if (error) return failure(error);
  if (held != EXCLUSIVE || !*block.path) return send_once(request, data);
  if (major(block.number) == CD_MAJOR && request->cdb_length == 6 && request->direction == NONE &&
      (memcmp(cdb, allow, 6) == 0 || memcmp(cdb, prevent, 6) == 0))
    return send_as_door_lock(request);
  /* The kernel cannot be told of this lock, so close first. The next command claims it again. */
  if (cdb[0] == PREVENT_ALLOW && cdb[4] & 1 && *sg.path && removable) drop(&claim);
  return send_once(request, data);
}
