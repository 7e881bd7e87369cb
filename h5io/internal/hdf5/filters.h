#ifndef TW_FILTERS_H
#define TW_FILTERS_H

#include <hdf5.h>

/* Registers the decoders of package filter that libhdf5 lacks, so that it needs no plugin for them. */
void tw_lend_filters(void);

#endif
