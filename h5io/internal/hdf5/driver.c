/* A virtual file driver that hands every read and write to driver.go. It adds
 * nothing to the superblock, so its files are ordinary HDF5 files. */
#include "driver.h"

#include <sys/file.h>

#include "_cgo_export.h"

typedef struct {
	H5FD_t public; /* must come first */
	uintptr_t handle;
	haddr_t allocated;
} driver_file;

static H5FD_t *driver_open(const char *name, unsigned flags, hid_t access, haddr_t limit)
{
	const uintptr_t *handle = H5Pget_driver_info(access);
	driver_file *file = handle == NULL ? NULL : calloc(1, sizeof *file);
	if (file != NULL)
		file->handle = *handle;
	return (H5FD_t *)file;
}

static herr_t driver_close(H5FD_t *file)
{
	free(file);
	return 0;
}

static herr_t driver_query(const H5FD_t *file, unsigned long *features)
{
	*features = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
	*features |= H5FD_FEAT_SUPPORTS_SWMR_IO; /* H5Fincrement_filesize insists on it */
	return 0;
}

static haddr_t driver_get_eoa(const H5FD_t *file, H5FD_mem_t type)
{
	return ((const driver_file *)file)->allocated;
}

static herr_t driver_set_eoa(H5FD_t *file, H5FD_mem_t type, haddr_t end)
{
	((driver_file *)file)->allocated = end;
	return 0;
}

static haddr_t driver_get_eof(const H5FD_t *file, H5FD_mem_t type)
{
	return twDriverSize(((const driver_file *)file)->handle);
}

static herr_t driver_read(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t at, size_t size, void *buffer)
{
	return twDriverRead(((driver_file *)file)->handle, buffer, size, at);
}

static herr_t driver_write(H5FD_t *file, H5FD_mem_t type, hid_t transfer, haddr_t at, size_t size, const void *buffer)
{
	twDriverWrite(((driver_file *)file)->handle, (void *)buffer, size, at);
	return 0;
}

static herr_t driver_truncate(H5FD_t *file, hid_t transfer, hbool_t closing)
{
	twDriverResize(((driver_file *)file)->handle, ((driver_file *)file)->allocated);
	return 0;
}

static const H5FD_class_t driver_class = {
#ifdef H5FD_CLASS_VERSION /* libhdf5 1.14 and later */
	.version = H5FD_CLASS_VERSION,
	.value = 471, /* 256 to 511 need no registration */
#endif
	.name = "tonewalk",
	.maxaddr = INT64_MAX,
	.fc_degree = H5F_CLOSE_STRONG,
	.fapl_size = sizeof(uintptr_t),
	.open = driver_open,
	.close = driver_close,
	.query = driver_query,
	.get_eoa = driver_get_eoa,
	.set_eoa = driver_set_eoa,
	.get_eof = driver_get_eof,
	.read = driver_read,
	.write = driver_write,
	.truncate = driver_truncate,
	.fl_map = H5FD_FLMAP_DICHOTOMY,
};

hid_t tw_driver_access(uintptr_t handle)
{
	static hid_t driver = -1;
	if (driver < 0)
		driver = H5FDregister(&driver_class);
	hid_t access = H5Pcreate(H5P_FILE_ACCESS);
	if (H5Pset_driver(access, driver, &handle) < 0) {
		H5Pclose(access);
		return -1;
	}
	return access;
}

/* libhdf5 wants a name, but only the handle says which file is meant. */
hid_t tw_driver_open(hid_t access)
{
	return H5Fopen("transaction", H5F_ACC_RDWR, access);
}

hid_t tw_driver_create(hid_t creation, hid_t access)
{
	return H5Fcreate("transaction", H5F_ACC_TRUNC, creation, access);
}

/* Has libhdf5 take no lock, if it is new enough to be told. */
static herr_t forgo_locks(hid_t access)
{
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
	return H5Pset_file_locking(access, 0, 1);
#else
	return -1;
#endif
}

hid_t tw_open_live(const char *path, hid_t access)
{
	H5Pset_fapl_sec2(access);
	forgo_locks(access);
	return H5Fopen(path, H5F_ACC_RDONLY | H5F_ACC_SWMR_READ, access);
}

hid_t tw_open_unlocked(const char *path, hid_t access)
{
	void *descriptor = NULL;
	H5Pset_fapl_sec2(access);
	hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
	/* Only for a file system without locks: links are opened with the default
	 * setting, and one that leads back to a file opened with another is refused. */
	if (file < 0 && forgo_locks(access) >= 0)
		file = H5Fopen(path, H5F_ACC_RDONLY, access);
	if (file >= 0 && H5Fget_vfd_handle(file, access, &descriptor) >= 0)
		flock(*(int *)descriptor, LOCK_UN);
	return file;
}
