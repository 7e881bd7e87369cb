#include "array.h"

enum { CACHE_SLOTS = 1009, CACHE_BYTES = 32 << 20 };

hid_t tw_open_array(hid_t file, const char *path)
{
	hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
	H5Pset_chunk_cache(access, CACHE_SLOTS, CACHE_BYTES, 1.0);
	hid_t dataset = H5Dopen2(file, path, access);
	hid_t errors = H5Eget_current_stack(); /* the next call would clear them */
	H5Pclose(access);
	H5Eset_current_stack(errors);
	return dataset;
}

int tw_descriptor_of(hid_t object)
{
	hid_t file = H5Iget_file_id(object);
	hid_t access = H5Fget_access_plist(file);
	void *handle = NULL;
	if (H5Pget_driver(access) == H5FD_SEC2)
		H5Fget_vfd_handle(file, access, &handle);
	int descriptor = handle != NULL ? *(int *)handle : -1;
	H5Pclose(access);
	H5Fclose(file);
	return descriptor;
}

herr_t tw_read_chunk(hid_t dataset, const hsize_t *origin, uint32_t *skipped, void *stored, size_t size)
{
#if H5_VERS_MAJOR >= 2
	return H5Dread_chunk2(dataset, H5P_DEFAULT, origin, skipped, stored, &size);
#else
	return H5Dread_chunk(dataset, H5P_DEFAULT, origin, skipped, stored);
#endif
}

hid_t tw_complex_part(hid_t type)
{
#if H5_VERS_MAJOR >= 2
	if (H5Tget_class(type) == H5T_COMPLEX)
		return H5Tget_super(type);
#endif
	return -1;
}
