/* Preloaded, this imitates a poor network file system. flock fails, as on a Lustre mount without
   locks. These variables add further faults:

   SYNC_FAILS=unsupported|io  fsync and fdatasync fail with ENOTSUP, as on an SMB share, or with EIO.
   SYNC_LOG=FILE              The name of each file that is synced is appended to FILE.
   NO_LINKS=1                 Every file has a link count of 0. */
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int file, int operation) {
    (void)file;
    (void)operation;
    errno = ENOSYS;
    return -1;
}

static void log_name(int file, const char *log_path) {
    char link[64], name[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    FILE *log = fopen(log_path, "a");
    if (readlink(link, name, sizeof name - 1) > 0) fprintf(log, "%s\n", name);
    fclose(log);
}

int fsync(int file) {
    const char *failure = getenv("SYNC_FAILS");
    if (getenv("SYNC_LOG")) log_name(file, getenv("SYNC_LOG"));
    if (!failure) return syscall(SYS_fsync, file);
    errno = strcmp(failure, "io") == 0 ? EIO : ENOTSUP;
    return -1;
}

int fdatasync(int file) { return fsync(file); }

int statx(int directory, const char *path, int flags, unsigned mask, struct statx *found) {
    int result = syscall(SYS_statx, directory, path, flags, mask, found);
    if (result == 0 && getenv("NO_LINKS")) found->stx_nlink = 0;
    return result;
}
