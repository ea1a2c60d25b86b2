/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits replay`: sends the SCCP messages of captures over a link. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "gw/tool/commands.h"
#include "gw/tool/link_options.h"
#include "tcap/capture/capture.h"
#include "tcap/clock.h"
#include "tcap/sccp/address.h"
#include "tcap/table.h"

#define READ_SIZE (64 << 10)
#define QUEUE_TARGET 256
#define READ_EVERY 16 /* messages, when sending without a pause */
#define PROBLEMS_SHOWN 100
#define REWRITES_MAX 64

enum {
	OPTION_SPEED = 's',
	OPTION_FAST = 'f',
	OPTION_REWRITE = OPTION_LONG_ONLY,
};

struct rewrite {
	uint32_t from;
	uint32_t to;
};

struct replay {
	struct link_options options;
	double speed; /* 0 is flat out */
	struct rewrite rewrites[REWRITES_MAX];
	size_t rewrite_count;

	struct link *link;
	struct capture *capture;
	const char *file;
	int64_t first_stamp;
	int64_t started; /* on clock_now(); 0 before the first message */
	bool failed;
	uint64_t sent;
	uint64_t skipped;
	uint64_t answers;
};

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *cause)
{
	struct replay *replay = priv;

	if (++replay->skipped <= PROBLEMS_SHOWN)
		command_warn("%s: frame %" PRIu64 ": skipped: %s", replay->file, stamp->frame, cause);
}

static bool on_answer(void *priv, __attribute__((unused)) const struct sccp_unitdata *unitdata)
{
	struct replay *replay = priv;

	replay->answers++;
	return true;
}

/* Every message gets the same label, so an address that relied on the old one is given its point code. */
static void address_rewrite(const struct replay *replay, const struct sccp_unitdata *unitdata, struct sccp_addr *addr,
			    uint32_t label)
{
	uint32_t max = sccp_addr_pc_max(unitdata->variant, addr);

	if (!addr->has_pc && !addr->gti && (label <= max || !unitdata->has_label)) {
		addr->has_pc = true;
		addr->pc = label & max;
	}
	for (size_t i = 0; i < replay->rewrite_count && addr->has_pc; i++) {
		if (addr->pc == replay->rewrites[i].from) {
			addr->pc = replay->rewrites[i].to;
			break;
		}
	}
}

static void wait_until_due(struct replay *replay, const struct ss7_stamp *stamp)
{
	int64_t due;

	if (!replay->started) {
		replay->started = clock_now();
		replay->first_stamp = stamp->now;
	}
	if (replay->sent % READ_EVERY == 0)
		link_loop_step(0);
	if (!replay->speed)
		return;
	due = replay->started + (int64_t)OSMO_MIN((stamp->now - replay->first_stamp) / replay->speed, 1e18);
	while (clock_now() < due)
		link_loop_step(due);
}

/* Rides out an STP that is slow or restarts, for as long as we would wait to connect. */
static bool wait_until_ready(struct replay *replay)
{
	const struct mtp *mtp = link_mtp(replay->link);
	int64_t deadline = clock_now() + replay->options.timeout;

	while (!mtp_is_up(mtp) || mtp_queued(mtp) >= QUEUE_TARGET) {
		if (clock_now() >= deadline) {
			command_fail("the STP takes no more: %s", mtp_describe(replay->link, mtp));
			return false;
		}
		link_loop_step(deadline);
	}
	return true;
}

static void on_unitdata(void *priv, const struct sccp_unitdata *captured)
{
	struct sccp_unitdata unitdata = *captured;
	struct replay *replay = priv;
	int rc;

	if (replay->failed)
		return;
	address_rewrite(replay, captured, &unitdata.calling, captured->opc);
	address_rewrite(replay, captured, &unitdata.called, captured->dpc);
	unitdata.dpc = replay->options.mtp.peer_point_code;
	unitdata.sls = 0; /* one way through the network, so that both sides of a dialogue stay in order */
	wait_until_due(replay, &captured->stamp);
	replay->failed = !wait_until_ready(replay);
	if (replay->failed)
		return;
	rc = link_forward(replay->link, &unitdata);
	if (rc == 0)
		replay->sent++;
	else
		on_problem(replay, &captured->stamp, rc == -EINVAL ? "SCCP cannot carry its addresses" : strerror(-rc));
}

/* A pipe may stay quiet for long, and the link must be served meanwhile. */
static ssize_t read_some(int fd, uint8_t *buffer, size_t size)
{
	while (poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 20) == 0)
		link_loop_step(0);
	return read(fd, buffer, size);
}

static bool replay_file(struct replay *replay, const char *path)
{
	int fd = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
	uint8_t buffer[READ_SIZE];
	enum capture_end end;
	ssize_t len = -1;

	replay->file = strcmp(path, "-") == 0 ? "standard input" : path;
	while (fd >= 0 && !replay->failed && (len = read_some(fd, buffer, sizeof(buffer))) > 0) {
		if (capture_feed(replay->capture, buffer, len) < 0)
			break;
	}
	if (len < 0)
		command_fail("%s: %s", replay->file, strerror(errno));
	if (fd >= 0)
		close(fd);
	end = capture_end_file(replay->capture);
	if (len < 0 || replay->failed)
		return false;
	if (end != CAPTURE_WHOLE)
		command_warn("%s: %s", replay->file, capture_error(replay->capture));
	return end == CAPTURE_WHOLE || end == CAPTURE_CUT_SHORT;
}

static void take_rewrite(struct replay *replay, void *ctx, const struct command_line *line)
{
	const char *equals = strchr(line->value, '=');
	struct rewrite rewrite;

	if (!equals || !point_code_parse(&rewrite.from, talloc_strndup(ctx, line->value, equals - line->value)) ||
	    !point_code_parse(&rewrite.to, equals + 1))
		option_error(line, "expected two point codes, such as 101=0.0.1");
	if (replay->rewrite_count == REWRITES_MAX)
		option_error(line, "at most %d point codes can be rewritten", REWRITES_MAX);
	replay->rewrites[replay->rewrite_count++] = rewrite;
}

static void take_options(struct replay *replay, void *ctx, struct command_line *line)
{
	int id;

	link_options_init(&replay->options);
	while ((id = command_next_option(line))) {
		if (id == OPTION_SPEED)
			replay->speed = option_real(line, 0, 1e9);
		else if (id == OPTION_FAST)
			replay->speed = 0;
		else if (id == OPTION_REWRITE)
			take_rewrite(replay, ctx, line);
		else
			link_options_take(&replay->options, ctx, line, id);
	}
	if (!line->operand_count)
		usage_error("name a capture, or - for standard input");
	if (!replay->options.mtp.remote_host)
		usage_error("name the STP with --stp");
}

static int run(void *ctx, struct command_line *line)
{
	struct replay replay = { .speed = 1 };
	const struct capture_config capture = { .unitdata = on_unitdata, .problem = on_problem, .priv = &replay };
	bool good = true;

	take_options(&replay, ctx, line);
	for (int i = 0; i < line->operand_count; i++) {
		if (strcmp(line->operands[i], "-") != 0 && access(line->operands[i], R_OK) < 0)
			return command_fail("%s: %s", line->operands[i], strerror(errno));
	}
	replay.link = link_options_connect(ctx, &replay.options, &(struct link_hooks){ on_answer, .priv = &replay });
	if (!replay.link)
		return EXIT_FAILURE;
	replay.capture = capture_alloc(ctx, &capture);
	for (int i = 0; i < line->operand_count && good; i++)
		good = replay_file(&replay, line->operands[i]);
	capture_finish(replay.capture);
	if (!replay.failed && !link_options_disconnect(replay.link, &replay.options))
		good = false;
	printf("%" PRIu64 " messages sent, %" PRIu64 " skipped, %" PRIu64 " received meanwhile\n", replay.sent,
	       replay.skipped, replay.answers);
	return good && !replay.failed ? EXIT_SUCCESS : EXIT_FAILURE;
}

static const struct command_option options[] = {
	LINK_OPTIONS,
	{ "speed", OPTION_SPEED, "FACTOR", "a multiple of the capture's own pace (default: 1); 0 is flat out" },
	{ "fast", OPTION_FAST, NULL, "send flat out, as fast as the STP reads" },
	{ "rewrite", OPTION_REWRITE, "OLD=NEW", "change a point code inside the SCCP addresses; may be repeated" },
	{ 0 },
};

const struct command replay_command = {
	.name = "replay",
	.summary = "send a capture over a SIGTRAN link",
	.synopsis = "--stp ADDRESS[:PORT] [OPTION]... FILE...",
	.description =
		"Sends the SCCP messages of any capture that 'spirits decode' reads to an STP; - is standard "
		"input. The messages of both directions go from --opc to --dpc, whatever their point codes were, "
		"so a gateway in the monitor role sees whole dialogues.",
	.options = options,
	.examples = "spirits sim --write calls.pcap\n"
		    "spirits replay --stp 127.0.0.1:5000 --fast calls.pcap\n",
	.run = run,
};
