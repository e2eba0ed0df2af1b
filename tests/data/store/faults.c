/* Preloaded into the program under test, to stand in for a cluster's file system.
 *
 * FAULT=flock       flock is not supported
 * FAULT=locks       neither is fcntl(F_SETLK)
 * FAULT=open|read   that call fails with FAULT_ERRNO on the file whose path is FAULT_FILE
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is(const char *variable, const char *value) {
    return getenv(variable) && strcmp(getenv(variable), value) == 0;
}

static int fails(const char *call, const char *path) {
    if (!is("FAULT", call) || !is("FAULT_FILE", path)) return 0;
    errno = atoi(getenv("FAULT_ERRNO"));
    return 1;
}

static int read_fails(int file) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return readlink(link, path, sizeof path - 1) > 0 && fails("read", path);
}

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define OPEN(name)                                                       \
    int name(const char *path, int flags, ...) {                         \
        va_list more;                                                    \
        va_start(more, flags);                                           \
        int mode = va_arg(more, int);                                    \
        va_end(more);                                                    \
        return fails("open", path) ? -1 : REAL(name)(path, flags, mode); \
    }
OPEN(open)
OPEN(open64)

ssize_t read(int file, void *into, size_t bytes) {
    return read_fails(file) ? -1 : REAL(read)(file, into, bytes);
}

ssize_t pread(int file, void *into, size_t bytes, off_t at) {
    return read_fails(file) ? -1 : REAL(pread)(file, into, bytes, at);
}

/* Locks do not all go through the C library, so the kernel is asked to refuse them to this process. */
__attribute__((constructor)) static void refuse_locks(void) {
    if (!is("FAULT", "flock") && !is("FAULT", "locks")) return;
    struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_flock, 3, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fcntl, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[1])),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, F_SETLK, is("FAULT", "locks") ? 0 : 1, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog program = {sizeof steps / sizeof *steps, steps};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program)) abort();
}
