#ifndef TW_DRIVER_H
#define TW_DRIVER_H

#include "lib.h"

#include <stdint.h>

/* Returns file access properties that send all I/O to the Go value behind
 * the cgo handle. */
hid_t tw_driver_access(uintptr_t handle);

/* Opens a file read-only and leaves its locking to the caller. */
hid_t tw_open_unlocked(const char *path, hid_t access);

/* Opens a file read-only beside its SWMR writer, with no lock at any moment. */
hid_t tw_open_live(const char *path, hid_t access);

/* Opens or creates the file behind access properties from tw_driver_access. */
hid_t tw_driver_open(hid_t access);
hid_t tw_driver_create(hid_t creation, hid_t access);

#endif
