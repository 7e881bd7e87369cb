#ifndef TW_ARRAY_H
#define TW_ARRAY_H

#include <stdbool.h>

#include "objects.h"

/* Opens a dataset with room to cache chunks, for when libhdf5 decodes them. */
hid_t tw_open_array(hid_t file, const char *path);

/* Returns the descriptor of the file that holds an object, or -1 if its
 * addresses are not simply offsets in one file. */
int tw_descriptor_of(hid_t object);

herr_t tw_read_chunk(hid_t dataset, const hsize_t *origin, uint32_t *skipped, void *stored, size_t size);

/* Returns the type of each part of HDF5 2.0's complex type; for any other, -1. */
hid_t tw_complex_part(hid_t type);

#endif
