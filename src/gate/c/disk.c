/* The disk as the kernel sees it: its paths, partitions, cache and users, as in docs/linux.md. */
#include "gate.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/loop.h>
#include <scsi/sg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

enum { MAX_PATHS = 64, BUSY = 8, UNIT_NOT_READY = 4, FORMAT_IN_PROGRESS = 4, NO_MEDIUM = 0x3a };

/* A whole disk or a partition. A visitor gives 0 to go on, or an errno. */
struct volume { struct node node; int parent; const char *name; };
typedef int visitor(const struct volume *volume);

static const struct node *own;
static visitor *visit_path, *visit_volume;
static int claims[MAX_PATHS];
static size_t claim_count;
static dev_t backing;

static bool is_gone(int error) { return error == ENXIO || error == ENODEV || error == ENOMEDIUM; }

static int open_attribute(int parent, const char *name, const char *attribute, int flags) {
  char file[PATH_SIZE];
  require(snprintf(file, sizeof file, "%s/%s", name, attribute) > 0);
  const int fd = openat(parent, file, flags);
  /* A shortage must not pass for "there is none". */
  require(fd >= 0 || (errno != EMFILE && errno != ENFILE && errno != ENOMEM));
  return fd;
}

/* One that is not there is empty. */
static struct page read_attribute(int parent, const char *name, const char *attribute) {
  struct page page = {0};
  int fd = open_attribute(parent, name, attribute, O_RDONLY);
  const ssize_t length = fd < 0 ? 0 : read(fd, page.at, sizeof page.at - 1);
  page.length = length < 0 ? 0 : (size_t)length;
  drop(&fd);
  return page;
}

/* Visits the block devices in a folder of sysfs whose names begin with `prefix`. */
static int each_in(int parent, const char *name, const char *prefix, visitor *visit) {
  const int fd = openat(parent, name, O_RDONLY | O_DIRECTORY);
  if (fd < 0) return errno;
  DIR *folder = fdopendir(fd);
  require(folder != NULL);
  int error = 0;
  for (const struct dirent *entry; !error && (entry = readdir(folder));) {
    if (strncmp(entry->d_name, prefix, strlen(prefix)) != 0) continue;
    char path[PATH_SIZE];
    struct volume volume = {{.type = S_IFBLK, .access = O_RDONLY, .path = path}, fd, entry->d_name};
    if (describe_node(fd, entry->d_name, &volume.node)) error = visit(&volume);
    else if (errno != ENOENT && errno != ENODEV) error = errno;
    drop(&volume.node.witness);
  }
  require(closedir(folder) == 0);
  return error;
}

/* USB bridges make names up, and give the same one to different disks. */
static bool may_have_paths(int parent, const char *name) {
  char link[MAX_PAGE] = "";
  return readlinkat(parent, name, link, sizeof link - 1) > 0 && !strstr(link, "/usb") &&
         read_attribute(parent, name, "device/wwid").length > 1;
}

static bool is_other_path(const struct volume *disk) {
  static const char *const marks[] = {"device/wwid", "device/vendor", "device/model", "device/vpd_pg80"};
  const char *own_name = own->path + strlen("/dev/");
  if (!may_have_paths(disk->parent, own_name)) return false;
  for (size_t i = 0; i < COUNT(marks); i++) {
    const struct page ours = read_attribute(disk->parent, own_name, marks[i]);
    const struct page theirs = read_attribute(disk->parent, disk->name, marks[i]);
    if (ours.length != theirs.length || memcmp(ours.at, theirs.at, ours.length) != 0) return false;
  }
  return may_have_paths(disk->parent, disk->name);
}

static int visit_if_path(const struct volume *disk) {
  return disk->node.number == own->number || is_other_path(disk) ? visit_path(disk) : 0;
}

/* Visits the unit's own block device, and that of each other path to it. */
static int each_path(const struct node *block, visitor *visit) {
  char text[TEXT_SIZE];
  if (!read_text(block->witness, text)) return ENXIO;
  own = block;
  visit_path = visit;
  return each_in(AT_FDCWD, "/sys/block", "s", visit_if_path);
}

static int visit_with_partitions(const struct volume *disk) {
  const int error = visit_volume(disk);
  return error ? error : each_in(disk->parent, disk->name, disk->name, visit_volume);
}

/* The same, and their partitions. */
static int each_volume(const struct node *block, visitor *visit) {
  visit_volume = visit;
  return each_path(block, visit_with_partitions);
}

/* Opening some devices acts on them, so look before, as well as after. */
static int open_volume(const struct volume *volume, int flags) {
  struct stat status;
  if (lstat(volume->node.path, &status) == 0 && is_node(&volume->node, &status))
    return open_node(&volume->node, flags);
  errno = ENOENT;
  return -1;
}

static int flush_volume(const struct volume *volume) {
  /* Linux caches no writes for a CD, and closing its node would unlock the tray. */
  if (major(volume->node.number) == CD_MAJOR) return 0;
  int fd = open_volume(volume, 0);
  const int error = fd < 0 || ioctl(fd, BLKFLSBUF, 0) != 0 ? errno : 0;
  drop(&fd);
  /* With no node here, this is the only way to write its pages back. */
  if (error == ENOENT) sync();
  return error == ENOENT || is_gone(error) ? 0 : error;
}

int flush_disk(const struct node *block) { return each_volume(block, flush_volume); }

/* Closing a removable disk's node would unlock its medium, and sync() needs no open. */
int write_back(const struct node *block) {
  if (major(block->number) == CD_MAJOR) return 0;
  char folder[PATH_SIZE];
  require(snprintf(folder, sizeof folder, "/sys/block/%s", block->path + strlen("/dev/")) > 0);
  if (read_attribute(AT_FDCWD, folder, "removable").at[0] != '1') return flush_disk(block);
  sync();
  return 0;
}

/* A write-protected medium has the flag too, but refuses for itself: its node will not open to write. */
static int refuse_read_only(const struct volume *volume) {
  if (major(volume->node.number) == CD_MAJOR) return 0;
  if (read_attribute(volume->parent, volume->name, "ro").at[0] != '1') return 0;
  int fd = open_volume(volume, O_RDWR);
  const bool is_protected = fd < 0 && errno == EROFS;
  drop(&fd);
  return is_protected ? 0 : EROFS;
}

int check_writable(const struct node *block) { return each_volume(block, refuse_read_only); }

static int refuse_backing(const struct volume *volume) {
  return volume->node.number == backing ? EBUSY : 0;
}

/* A loop device makes no claim on what backs it, so O_EXCL does not see it. */
static int refuse_loop(const struct volume *loop) {
  struct page file = read_attribute(loop->parent, loop->name, "loop/backing_file");
  if (file.length == 0) return 0;
  file.at[file.length - 1] = '\0';
  struct loop_info64 info;
  struct stat status;
  int fd = open_volume(loop, 0);
  backing = 0;
  if (fd >= 0 && ioctl(fd, LOOP_GET_STATUS64, &info) == 0) backing = info.lo_rdevice;
  else if (memcmp(file.at, "/dev/", 5) == 0 && lstat((char *)file.at, &status) == 0)
    backing = status.st_rdev;
  drop(&fd);
  return backing ? each_volume(own, refuse_backing) : 0;
}

/* O_EXCL sees mounts, swap, holders and every member of a btrfs, on a disk or its partitions. */
static int claim_if_other(const struct volume *disk) {
  if (disk->node.number == own->number) return 0;
  if (claim_count == MAX_PATHS) return E2BIG;
  const int fd = open_volume(disk, O_EXCL);
  if (fd < 0) return is_gone(errno) ? 0 : errno;
  claims[claim_count++] = fd;
  return 0;
}

void release_other_paths(void) {
  while (claim_count > 0) drop(&claims[--claim_count]);
}

int claim_other_paths(const struct node *block) {
  const bool had_claims = claim_count > 0;
  own = block;
  int error = each_in(AT_FDCWD, "/sys/block", "loop", refuse_loop);
  if (had_claims) return error;
  if (!error) error = each_path(block, claim_if_other);
  if (error) release_other_paths();
  return error;
}

/* Linux would start a stopped unit, and take one that is formatting to have no blocks. */
static int check_ready(int fd) {
  for (int attempt = 0; attempt < 8; attempt++) {
    uint8_t test_unit_ready[6] = {0}, sense[MAX_SENSE] = {0};
    sg_io_hdr_t header = {
      .interface_id = 'S', .dxfer_direction = SG_DXFER_NONE, .timeout = 30000,
      .cmdp = test_unit_ready, .cmd_len = 6, .sbp = sense, .mx_sb_len = MAX_SENSE,
    };
    if (ioctl(fd, SG_IO, &header) != 0) return errno;
    const bool has_descriptors = (sense[0] & 0x7f) >= 0x72;
    const int key = sense[has_descriptors ? 1 : 2] & 0x0f;
    const uint8_t *code = sense + (has_descriptors ? 2 : 12);
    if (key == NOT_READY && code[0] != NO_MEDIUM)
      return code[0] == UNIT_NOT_READY && code[1] == FORMAT_IN_PROGRESS ? EINPROGRESS : EAGAIN;
    if (key != UNIT_ATTENTION) return header.status == BUSY ? EAGAIN : 0;
  }
  return EAGAIN;
}

static int reread(const struct volume *disk) {
  int fd = open_attribute(disk->parent, disk->name, "device/rescan", O_WRONLY);
  int error = fd < 0 || write(fd, "1", 1) != 1 ? errno : 0;
  drop(&fd);
  if (error) return error;
  /* Opened afresh, since the first open settles the size of the cache's blocks. */
  if ((fd = open_volume(disk, O_EXCL)) < 0) return is_gone(errno) ? 0 : errno;
  for (size_t attempt = 0; (error = ioctl(fd, BLKRRPART, 0) != 0 ? errno : 0); attempt++)
    if (!wait_again(attempt)) break;
  drop(&fd);
  /* EINVAL: it cannot have partitions. */
  return error == EINVAL || is_gone(error) ? 0 : error;
}

/* Does nothing to a disk that is in use. */
int refresh_disk(const struct node *block) {
  if (major(block->number) == CD_MAJOR) return 0;
  int fd = open_node(block, O_EXCL);
  int error = fd < 0 ? errno : claim_other_paths(block);
  if (!error) error = flush_disk(block);
  if (!error) error = check_ready(fd);
  drop(&fd);
  release_other_paths();
  return error ? error : each_path(block, reread);
}
