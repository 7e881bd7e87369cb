#include "lib.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct message {
	char *text;
	size_t size;
};

void tw_silence(void)
{
	H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void tw_own_locking(void)
{
	const char *setting = getenv("HDF5_USE_FILE_LOCKING");
	if (setting != NULL && strcmp(setting, "FALSE") != 0 && strcmp(setting, "0") != 0)
		unsetenv("HDF5_USE_FILE_LOCKING");
}

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *error, void *data)
{
	struct message *message = data;
	if (depth == 0 && error->desc != NULL)
		snprintf(message->text, message->size, "%s", error->desc);
	return 0;
}

void tw_last_error(char *cause, size_t size)
{
	struct message message = {cause, size};
	snprintf(cause, size, "libhdf5 gave no cause");
	H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &message);
}
