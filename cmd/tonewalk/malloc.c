#include <stdlib.h>

#ifdef __GLIBC__
#include <malloc.h>

/* glibc reserves 64 MiB of address space for each thread that allocates, which
 * soon exceeds a scheduler's limit on virtual memory. Nearly all allocation is
 * libhdf5's, one thread at a time, so a single arena loses nothing. This must
 * run before Go starts its threads. */
__attribute__((constructor)) static void share_one_arena(void)
{
	mallopt(M_ARENA_MAX, 1);
}
#endif
