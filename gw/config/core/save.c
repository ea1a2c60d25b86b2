/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `write`. libosmovty's own would leave the passwords readable by everyone, miss a full disk, and hold up the loop
 * while it syncs every file system. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "gw/chore.h"
#include "gw/config/core/internal.h"

/* A talloc context with no parent, since a thread uses it. */
struct saving {
	const char *name;
	char *text;
	int error;
};

static void make_text(void *text)
{
	*(char **)text = config_text(NULL, config_running());
}

int config_print(struct vty *vty)
{
	char *text;

	chore_beside(make_text, &text);
	for (char *rest = text; rest && *rest;) {
		vty_out(vty, "%s%s", strsep(&rest, "\n"), VTY_NEWLINE);
		chore_pause();
	}
	talloc_free(text);
	return CMD_SUCCESS;
}

char *config_library_text(void *ctx)
{
	struct vty *out = talloc_steal(ctx, vty_new());

	out->type = VTY_FILE;
	for (unsigned int i = 0; i < BLOCK_NODE(BLOCK_SPIRITS); i++) {
		const struct cmd_node *node = vty_node_of(i);

		if (node && node->func)
			node->func(out);
	}
	return talloc_steal(ctx, buffer_getstr(out->obuf));
}

/* The `spirits` block, for a file at `path`. */
static char *text_for(void *ctx, const char *path)
{
	struct config config = *config_running();
	struct config_origin origin = *config.origin;

	/* Relative names are printed from the folder that the file will be in. */
	origin.folder = config_folder_of(ctx, path);
	config.origin = &origin;
	return config_text(ctx, &config);
}

/* Writes a new file beside `path`, with its owner and mode if it exists. Returns the new file's name, or NULL. */
static char *write_beside(void *ctx, const char *path, const char *text)
{
	char *temporary = talloc_asprintf(ctx, "%s.XXXXXX", path);
	int fd = mkostemp(temporary, O_CLOEXEC);
	struct stat old;
	int error = 0;

	if (fd < 0)
		return NULL;
	if (stat(path, &old) == 0 && fchown(fd, geteuid() ? (uid_t)-1 : old.st_uid, old.st_gid) == 0)
		fchmod(fd, old.st_mode & ACCESSPERMS);
	if (dprintf(fd, "%s", text) < 0 || fsync(fd) != 0) {
		error = errno;
		unlink(temporary);
	}
	close(fd);
	errno = error;
	return error ? NULL : temporary;
}

/* So that the new name outlives a power cut too. */
static void sync_folder(void *ctx, const char *path)
{
	int fd = open(config_folder_of(ctx, path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	if (fd >= 0) {
		fsync(fd);
		close(fd);
	}
}

/* Returns 0 or an errno. The file that was there stays as FILE.sav. */
static int replace_file(void *ctx, const char *name, const char *text)
{
	char resolved[PATH_MAX];
	const char *path = realpath(name, resolved) ? resolved : name;
	char *backup = talloc_asprintf(ctx, "%s.sav", path);
	const char *temporary;
	struct stat old;
	int error;

	if (stat(path, &old) == 0 && !S_ISREG(old.st_mode))
		return EINVAL;
	temporary = write_beside(ctx, path, text);
	if (!temporary)
		return errno;
	unlink(backup);
	if ((link(path, backup) == 0 || errno == ENOENT || errno == EPERM) && rename(temporary, path) == 0) {
		sync_folder(ctx, path);
		return 0;
	}
	error = errno;
	unlink(temporary);
	return error;
}

static void save(void *priv)
{
	struct saving *saving = priv;

	saving->text = talloc_strdup_append(saving->text, text_for(saving, saving->name));
	saving->error = replace_file(saving, saving->name, saving->text);
}

static int write_file(__attribute__((unused)) struct cmd_element *element, struct vty *vty, int argc,
		      const char *argv[])
{
	const char *name = argc ? argv[0] : config_running()->file;
	struct saving *saving = talloc(NULL, struct saving);
	int error;

	*saving = (struct saving){ .name = name, .text = config_library_text(saving) };
	chore_beside(save, saving);
	error = saving->error;
	talloc_free(saving);
	if (error)
		vty_out(vty, "%% Cannot write %s: %s%s", name, strerror(error), VTY_NEWLINE);
	else
		vty_out(vty, "Configuration saved to %s%s", name, VTY_NEWLINE);
	return error ? CMD_WARNING : CMD_SUCCESS;
}

/* All nodes share these commands with the enable node. */
void config_take_over_write(void)
{
	vector elements = vty_node_of(ENABLE_NODE)->cmd_vector;

	for (unsigned int i = 0; i < vector_active(elements); i++) {
		struct cmd_element *element = vector_slot(elements, i);

		if (element && strcmp(element->string, "write terminal") != 0 &&
		    (osmo_str_startswith(element->string, "write") || osmo_str_startswith(element->string, "copy ")))
			element->func = write_file;
	}
}
