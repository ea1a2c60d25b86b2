/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads captures, one after the other, as one stream. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <osmocom/core/talloc.h>

#include "gw/directory_file.h"
#include "gw/tool/command.h"
#include "gw/tool/decode/progress.h"
#include "gw/tool/decode/view.h"
#include "mapping/mobility/mobility.h"

#define CHUNK_SIZE (128 * 1024)

struct decoder {
	struct view view;
	struct capture *capture;
	struct mapper *mapper;
	int64_t last_tick;
	bool any_capture;
	bool shares_terminal; /* between the results and the progress line */
	uint8_t chunk[CHUNK_SIZE];
};

static volatile sig_atomic_t interrupted;

static void on_signal(__attribute__((unused)) int number)
{
	interrupted = true;
}

/* A live capture is ended by Ctrl-C, and deserves its summary too. */
static void catch_interrupt(void)
{
	sigaction(SIGINT, &(struct sigaction){ .sa_handler = on_signal, .sa_flags = SA_RESETHAND }, NULL);
}

static void on_unitdata(void *priv, const struct sccp_unitdata *unit)
{
	struct decoder *decoder = priv;

	mapper_receive(decoder->mapper, unit);
	view_settle(&decoder->view, unit->stamp.now);
}

/* Time-outs run on the capture's clock, even while it has nothing of ours. */
static void on_clock(void *priv, const struct ss7_stamp *stamp)
{
	struct decoder *decoder = priv;

	if (stamp->now - decoder->last_tick < SECOND)
		return;
	decoder->last_tick = stamp->now;
	mapper_tick(decoder->mapper, stamp->now);
}

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *why)
{
	view_problem(&((struct decoder *)priv)->view, stamp, why);
}

static void on_complaint(__attribute__((unused)) void *priv, const char *message)
{
	command_warn("%s", message);
}

static bool load_directory(struct decoder *decoder, const char *path)
{
	struct directory *directory = directory_file_load(decoder, path, on_complaint, NULL);

	if (directory)
		mobility_set_directory(mapper_mobility(decoder->mapper), directory);
	return directory != NULL;
}

/* Returns 0, or the errno of a read that failed. */
static int feed(struct decoder *decoder, int fd)
{
	struct stat file;
	bool regular = fstat(fd, &file) == 0 && S_ISREG(file.st_mode);
	uint64_t done = 0;

	while (!interrupted && !ferror(stdout)) {
		ssize_t len = read(fd, decoder->chunk, sizeof(decoder->chunk));

		if (len <= 0)
			return len && errno != EINTR ? errno : 0;
		done += len;
		if (decoder->shares_terminal)
			progress_clear();
		if (capture_feed(decoder->capture, decoder->chunk, len) < 0)
			break;
		if (!regular)
			view_flush(&decoder->view);
		/* With Ctrl-C at hand and results on the screen, a pipe needs no sign of life. */
		if ((regular || !decoder->shares_terminal) && progress_due())
			progress_show(decoder->view.path, done, regular ? file.st_size : 0,
				      decoder->view.totals.events);
	}
	return 0;
}

static int end_file(struct decoder *decoder, int error)
{
	enum capture_end end = capture_end_file(decoder->capture);

	progress_clear();
	decoder->any_capture |= end != CAPTURE_UNREADABLE;
	if (!error && (end == CAPTURE_WHOLE || interrupted || ferror(stdout)))
		return EXIT_SUCCESS;
	view_flush(&decoder->view);
	command_warn("%s: %s", decoder->view.path, error ? strerror(error) : capture_error(decoder->capture));
	return !error && end == CAPTURE_CUT_SHORT ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int read_file(struct decoder *decoder, const char *path)
{
	bool is_stdin = strcmp(path, "-") == 0;
	int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
	int error;

	if (fd < 0)
		return command_fail("%s: %s", path, strerror(errno));
	decoder->view.path = is_stdin ? "standard input" : path;
	error = feed(decoder, fd);
	if (!is_stdin)
		close(fd);
	return end_file(decoder, error);
}

static struct decoder *decoder_create(void *ctx, struct decode_options *options)
{
	struct decoder *decoder = talloc_zero(ctx, struct decoder);
	struct mapper_hooks hooks = view_init(decoder, &decoder->view, options);
	struct capture_config capture = options->capture;

	capture.unitdata = on_unitdata;
	capture.problem = on_problem;
	capture.clock = on_clock;
	capture.priv = decoder;
	decoder->capture = capture_alloc(decoder, &capture);
	decoder->mapper = mapper_create(decoder, &options->mapping, &hooks);
	decoder->shares_terminal = isatty(STDOUT_FILENO);
	return decoder;
}

int decode_files(void *ctx, struct decode_options *options, char *const *paths, int count)
{
	static char output[CHUNK_SIZE];
	struct decoder *decoder = decoder_create(ctx, options);
	int status = EXIT_SUCCESS;

	if (options->directory && !load_directory(decoder, options->directory))
		return EXIT_USAGE;
	if (!decoder->shares_terminal)
		setvbuf(stdout, output, _IOFBF, sizeof(output));
	catch_interrupt();
	for (int i = 0; i < count && !interrupted; i++)
		if (read_file(decoder, paths[i]) != EXIT_SUCCESS)
			status = EXIT_FAILURE;
	capture_finish(decoder->capture);
	mapper_flush(decoder->mapper);
	view_finish(&decoder->view);
	if (decoder->any_capture && !options->quiet)
		decode_print_summary(&decoder->view.totals);
	/* So that a shell's loop stops as well. */
	if (interrupted)
		raise(SIGINT);
	return status;
}
