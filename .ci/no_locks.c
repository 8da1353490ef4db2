/* Preloaded, this makes flock fail as it does on a Lustre mount without locks. */
#include <errno.h>

int flock(int file, int operation) {
    (void)file;
    (void)operation;
    errno = ENOSYS;
    return -1;
}
