#include <stdlib.h>

#ifdef __GLIBC__
#include <limits.h>
#include <malloc.h>
#include <sys/resource.h>

/* glibc reserves 64 MiB of address space for each thread that allocates, which
 * soon exceeds a scheduler's limit on virtual memory. Under such a limit, threads
 * share an arena for each GiB of it. Otherwise they do not share: at some lengths
 * FFTW allocates for every block, and they would queue for the arena. This must
 * run before Go starts its threads. */
__attribute__((constructor)) static void ration_arenas(void)
{
	struct rlimit space;
	if (getrlimit(RLIMIT_AS, &space) != 0)
		return;
	rlim_t gibibytes = space.rlim_cur >> 30;
	if (gibibytes < INT_MAX)
		mallopt(M_ARENA_MAX, gibibytes > 0 ? (int)gibibytes : 1);
}
#endif
