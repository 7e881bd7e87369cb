#ifndef TW_OBJECTS_H
#define TW_OBJECTS_H

#include "lib.h"

/* Names laid end to end, each with its terminator. The caller frees text. */
typedef struct {
	char *text;
	size_t length, capacity;
} tw_name_list;

/* These list in creation order where it is tracked, and otherwise by name. */
herr_t tw_list_members(hid_t group, tw_name_list *names);
herr_t tw_list_attributes(hid_t object, tw_name_list *names);

/* Returns the type of the named link, or H5L_TYPE_ERROR. */
H5L_type_t tw_member_link_type(hid_t group, const char *name);

/* Property list classes are macros, which cgo cannot evaluate. */
typedef enum {
	TW_FILE_CREATE,
	TW_GROUP_CREATE,
	TW_DATASET_CREATE,
	TW_LINK_CREATE,
	TW_FILE_ACCESS,
} tw_property_class;

hid_t tw_new_properties(tw_property_class class);

/* One entry of a dimension scale's REFERENCE_LIST. */
typedef struct {
	hobj_ref_t dataset;
	int dimension;
	int padding; /* stored too, so it must be zero */
} tw_scale_use;

/* These write the attributes that the HDF5 Dimension Scale Specification
 * defines, which must not exist yet. */
herr_t tw_mark_scale(hid_t dataset, const char *name);
herr_t tw_write_scale_uses(hid_t scale, const tw_scale_use *uses, hsize_t count);
herr_t tw_write_axis_scales(hid_t dataset, hobj_ref_t *scales, hsize_t rank);

/* Reads the first scale of each axis from DIMENSION_LIST; 0 stands for none. */
herr_t tw_read_axis_scales(hid_t dataset, hobj_ref_t *scales, hsize_t rank);

#endif
