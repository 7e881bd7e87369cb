#include "objects.h"

#include <string.h>

static herr_t append_name(tw_name_list *names, const char *name)
{
	size_t size = strlen(name) + 1;
	if (names->length + size > names->capacity) {
		size_t capacity = 2 * (names->length + size);
		char *text = realloc(names->text, capacity);
		if (text == NULL)
			return -1;
		names->text = text;
		names->capacity = capacity;
	}
	memcpy(names->text + names->length, name, size);
	names->length += size;
	return 0;
}

static herr_t append_member(hid_t group, const char *name, const H5L_info_t *info, void *names)
{
	return append_name(names, name);
}

static herr_t append_attribute(hid_t object, const char *name, const H5A_info_t *info, void *names)
{
	return append_name(names, name);
}

herr_t tw_list_members(hid_t group, tw_name_list *names)
{
	if (H5Literate(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, append_member, names) >= 0)
		return 0;
	names->length = 0;
	return H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, append_member, names);
}

herr_t tw_list_attributes(hid_t object, tw_name_list *names)
{
	if (H5Aiterate2(object, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, append_attribute, names) >= 0)
		return 0;
	names->length = 0;
	return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, append_attribute, names);
}

H5L_type_t tw_member_link_type(hid_t group, const char *name)
{
	H5L_info_t info;
	return H5Lget_info(group, name, &info, H5P_DEFAULT) < 0 ? H5L_TYPE_ERROR : info.type;
}

hid_t tw_new_properties(tw_property_class class)
{
	const hid_t classes[] = {
		[TW_FILE_CREATE] = H5P_FILE_CREATE,
		[TW_GROUP_CREATE] = H5P_GROUP_CREATE,
		[TW_DATASET_CREATE] = H5P_DATASET_CREATE,
		[TW_LINK_CREATE] = H5P_LINK_CREATE,
		[TW_FILE_ACCESS] = H5P_FILE_ACCESS,
	};
	return H5Pcreate(classes[class]);
}

/* Writes an attribute, scalar if count is 0, and closes type. */
static herr_t write_attribute(hid_t object, const char *name, hid_t type, hsize_t count, const void *data)
{
	hid_t space = count == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &count, NULL);
	hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
	herr_t status = H5Awrite(attribute, type, data);
	if (H5Aclose(attribute) < 0)
		status = -1;
	H5Sclose(space);
	H5Tclose(type);
	return status;
}

static herr_t write_fixed_string(hid_t object, const char *name, const char *text)
{
	hid_t type = H5Tcopy(H5T_C_S1);
	H5Tset_size(type, strlen(text) + 1);
	return write_attribute(object, name, type, 0, text);
}

herr_t tw_mark_scale(hid_t dataset, const char *name)
{
	if (write_fixed_string(dataset, "CLASS", "DIMENSION_SCALE") < 0)
		return -1;
	return write_fixed_string(dataset, "NAME", name);
}

herr_t tw_write_scale_uses(hid_t scale, const tw_scale_use *uses, hsize_t count)
{
	hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(tw_scale_use));
	H5Tinsert(type, "dataset", HOFFSET(tw_scale_use, dataset), H5T_STD_REF_OBJ);
	H5Tinsert(type, "dimension", HOFFSET(tw_scale_use, dimension), H5T_NATIVE_INT);
	return write_attribute(scale, "REFERENCE_LIST", type, count, uses);
}

herr_t tw_write_axis_scales(hid_t dataset, hobj_ref_t *scales, hsize_t rank)
{
	hvl_t axes[H5S_MAX_RANK];
	if (rank > H5S_MAX_RANK)
		return -1;
	for (hsize_t i = 0; i < rank; i++)
		axes[i] = (hvl_t){.len = scales[i] != 0, .p = &scales[i]};
	return write_attribute(dataset, "DIMENSION_LIST", H5Tvlen_create(H5T_STD_REF_OBJ), rank, axes);
}

herr_t tw_read_axis_scales(hid_t dataset, hobj_ref_t *scales, hsize_t rank)
{
	hvl_t axes[H5S_MAX_RANK] = {{0}};
	hid_t attribute = H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT);
	hid_t space = H5Aget_space(attribute);
	hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
	herr_t status = -1;
	if (rank <= H5S_MAX_RANK && H5Sget_simple_extent_npoints(space) == (hssize_t)rank)
		status = H5Aread(attribute, type, axes);
	for (hsize_t i = 0; status >= 0 && i < rank; i++) {
		scales[i] = axes[i].len > 0 ? *(hobj_ref_t *)axes[i].p : 0;
		H5free_memory(axes[i].p);
	}
	H5Tclose(type);
	H5Sclose(space);
	H5Aclose(attribute);
	return status;
}
