/* Preloaded, it answers the two TOC ioctls from a plain file, so that libdiscid needs no drive.
   The file is an array of ints: the first track, the last, then a control and an LBA for the
   lead-out and for each track from 1. */
#include <linux/cdrom.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, void *argument) {
  int toc[202];
  if (request != CDROMREADTOCHDR && request != CDROMREADTOCENTRY)
    return (int)syscall(SYS_ioctl, fd, request, argument);
  if (pread(fd, toc, sizeof toc, 0) != sizeof toc) return -1;
  if (request == CDROMREADTOCHDR) {
    *(struct cdrom_tochdr *)argument = (struct cdrom_tochdr){toc[0], toc[1]};
    return 0;
  }
  struct cdrom_tocentry *entry = argument;
  int track = entry->cdte_track == CDROM_LEADOUT ? 0 : entry->cdte_track;
  entry->cdte_ctrl = toc[2 + 2 * track];
  entry->cdte_addr.lba = toc[3 + 2 * track];
  return 0;
}
