#include "filters.h"

#include "_cgo_export.h"

static size_t undo(H5Z_filter_t id, unsigned flags, size_t count, const unsigned *params, size_t size, size_t *room, void **chunk)
{
	if (!(flags & H5Z_FLAG_REVERSE))
		return 0;
	size_t expanded_size = 0;
	void *expanded = twUndoFilter(id, (unsigned *)params, count, *chunk, size, &expanded_size);
	if (expanded == NULL)
		return 0;
	H5free_memory(*chunk);
	*chunk = expanded;
	return *room = expanded_size;
}

/* libhdf5 does not tell a filter its own number, so each needs a function. */
#define LENT_FILTERS(X) X(307, bzip2) X(32000, lzf) X(32001, blosc) X(32004, lz4) X(32008, bitshuffle) X(32015, zstd)

#define DEFINE(id, name) \
	static size_t undo_##name(unsigned flags, size_t count, const unsigned params[], size_t size, size_t *room, void **chunk) \
	{ \
		return undo(id, flags, count, params, size, room, chunk); \
	}
LENT_FILTERS(DEFINE)

void tw_lend_filters(void)
{
#define REGISTER(id, name) H5Zregister(&(H5Z_class2_t){H5Z_CLASS_T_VERS, id, 0, 1, #name, NULL, NULL, undo_##name});
	LENT_FILTERS(REGISTER)
}
