#ifndef TW_LIB_H
#define TW_LIB_H

#include <hdf5.h>
#include <stdlib.h>

/* Turns off libhdf5's error printer on the calling thread. */
void tw_silence(void);

/* Hides from libhdf5 a setting that would override tw_open_unlocked. Go's copy
 * of the environment keeps it, for our own locks and for child processes. */
void tw_own_locking(void);

/* Copies the innermost message on the calling thread's error stack. */
void tw_last_error(char *cause, size_t size);

#endif
