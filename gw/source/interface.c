/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `source interface`: a live tap through libpcap. */
#include <pcap/pcap.h>
#include <string.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>

#include "gw/part/signalling.h"
#include "gw/source/source.h"
#include "tcap/capture/capture.h"
#include "tcap/clock.h"
#include "tcap/counters.h"
#include "tcap/log.h"
#include "tcap/table.h"

#define BUFFER_SIZE (32 << 20)
#define BATCH_MSEC 10	    /* how long the kernel gathers frames before it wakes us */
#define FRAMES_PER_TURN 256 /* so that SIP is served meanwhile */
/* Only the first copy of a message raises its event, and only a link's copy can hold the call. So the tap waits. */
#define BEHIND_LINK (200 * MSEC)
#define DELAYED_MAX 16384

enum tap_counter {
	CTR_DROPPED_KERNEL,
	CTR_DROPPED_INTERFACE,
};

static const struct rate_ctr_desc counter_descs[] = {
	[CTR_DROPPED_KERNEL] = { "dropped:kernel", "Frames that the kernel dropped because the tap's buffer was full" },
	[CTR_DROPPED_INTERFACE] = { "dropped:interface", "Frames that the interface or its driver dropped" },
};

static const struct rate_ctr_group_desc counter_group = {
	.group_name_prefix = "tap",
	.group_description = "Taps on network interfaces",
	.class_id = OSMO_STATS_CLASS_PEER,
	.num_ctr = ARRAY_SIZE(counter_descs),
	.ctr_desc = counter_descs,
};

struct delayed {
	struct llist_head entry;
	int64_t due;
	struct sccp_unitdata unitdata;
	uint8_t data[];
};

struct tap {
	struct source *source;
	pcap_t *pcap; /* NULL while the interface is gone */
	bool up;
	struct osmo_fd ofd;
	struct capture *capture;
	struct rate_ctr_group *counters;
	struct pcap_stat counted;
	struct osmo_timer_list each_second;
	char fault[PCAP_ERRBUF_SIZE + 100];
	bool bad_filter;

	bool behind_link;
	struct llist_head delayed;
	size_t delayed_count;
	struct osmo_timer_list release;
};

static void release_due(void *priv)
{
	struct tap *tap = priv;
	struct delayed *delayed, *next;
	int64_t now = clock_now();

	llist_for_each_entry_safe(delayed, next, &tap->delayed, entry) {
		if (delayed->due > now && tap->delayed_count <= DELAYED_MAX) {
			osmo_timer_schedule(&tap->release, 0, delayed->due - now);
			return;
		}
		source_deliver(tap->source, &delayed->unitdata);
		llist_del(&delayed->entry);
		tap->delayed_count--;
		talloc_free(delayed);
	}
}

static void on_unitdata(void *priv, const struct sccp_unitdata *unitdata)
{
	struct tap *tap = priv;
	struct delayed *delayed = tap->behind_link ? talloc_size(tap, sizeof(*delayed) + unitdata->len) : NULL;

	if (!delayed) {
		source_deliver(tap->source, unitdata);
		return;
	}
	delayed->due = clock_now() + BEHIND_LINK;
	delayed->unitdata = *unitdata;
	delayed->unitdata.data = memcpy(delayed->data, unitdata->data, unitdata->len);
	llist_add_tail(&delayed->entry, &tap->delayed);
	if (++tap->delayed_count > DELAYED_MAX || !osmo_timer_pending(&tap->release))
		release_due(tap);
}

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *cause)
{
	const struct tap *tap = priv;

	signalling_problem(tap->source->gateway->signalling, tap->source->config->name, stamp, cause);
}

static void on_frame(u_char *priv, const struct pcap_pkthdr *header, const u_char *data) /* NOLINT: libpcap's type */
{
	struct tap *tap = (struct tap *)priv;
	const struct capture_frame frame = {
		.link_type = pcap_datalink(tap->pcap),
		.time = { header->ts.tv_sec, header->ts.tv_usec * 1000 },
		.data = data,
		.len = header->caplen,
		.wire_len = header->len,
	};

	capture_frame(tap->capture, &frame);
}

static void tap_detach(struct tap *tap)
{
	if (osmo_fd_is_registered(&tap->ofd))
		osmo_fd_unregister(&tap->ofd);
	if (tap->pcap)
		pcap_close(tap->pcap);
	tap->pcap = NULL;
}

/* Always false. */
static bool tap_fail(struct tap *tap, const char *what, const char *cause)
{
	snprintf(tap->fault, sizeof(tap->fault), "%s%s", what, cause);
	tap_detach(tap);
	return false;
}

static void tap_set_up(struct tap *tap, bool up)
{
	const char *name = tap->source->config->name;

	if (up && !tap->up)
		LOGP(DSS7, LOGL_NOTICE, "tap on %s is up again\n", name);
	else if (!up && tap->up)
		LOGP(DSS7, LOGL_ERROR, "tap on %s is down: %s\n", name, tap->fault);
	tap->up = up;
}

/* To libpcap an interface that is down is no error: it only asks to be read by the clock until that is over. */
static void tap_read(struct tap *tap)
{
	bool up = false;

	if (pcap_dispatch(tap->pcap, FRAMES_PER_TURN, on_frame, (u_char *)tap) == PCAP_ERROR)
		tap_fail(tap, "", pcap_geterr(tap->pcap));
	else if (pcap_get_required_select_timeout(tap->pcap))
		OSMO_STRLCPY_ARRAY(tap->fault, "the interface is not up");
	else
		up = true;
	tap_set_up(tap, up);
}

static int on_readable(struct osmo_fd *ofd, __attribute__((unused)) unsigned int what)
{
	tap_read(ofd->data);
	return 0;
}

static bool tap_set_filter(struct tap *tap, const char *filter)
{
	struct bpf_program program;
	int rc = pcap_compile(tap->pcap, &program, filter, 1, PCAP_NETMASK_UNKNOWN);

	tap->bad_filter = rc < 0;
	if (rc == 0) {
		rc = pcap_setfilter(tap->pcap, &program);
		pcap_freecode(&program);
	}
	return rc == 0 || tap_fail(tap, "filter: ", pcap_geterr(tap->pcap));
}

static bool tap_attach(struct tap *tap)
{
	const struct config_source *config = tap->source->config;
	char error[PCAP_ERRBUF_SIZE];
	int rc;

	tap->pcap = pcap_create(config->name, error);
	if (!tap->pcap)
		return tap_fail(tap, "", error);
	pcap_set_promisc(tap->pcap, strcmp(config->name, "any") != 0);
	pcap_set_buffer_size(tap->pcap, BUFFER_SIZE);
	pcap_set_timeout(tap->pcap, BATCH_MSEC);
	rc = pcap_activate(tap->pcap);
	if (rc == PCAP_ERROR_PERM_DENIED)
		return tap_fail(tap, "", "permission denied: a tap needs the capability CAP_NET_RAW");
	if (rc < 0)
		return tap_fail(tap, "", rc == PCAP_ERROR ? pcap_geterr(tap->pcap) : pcap_statustostr(rc));
	if (rc > 0)
		LOGP(DSS7, LOGL_NOTICE, "warning: tap on %s: %s\n", config->name,
		     rc == PCAP_WARNING ? pcap_geterr(tap->pcap) : pcap_statustostr(rc));
	if (!capture_knows_link_type(pcap_datalink(tap->pcap)))
		return tap_fail(tap, "unsupported link type: ",
				pcap_datalink_val_to_description_or_dlt(pcap_datalink(tap->pcap)));
	if (config->filter && !tap_set_filter(tap, config->filter))
		return false;
	if (pcap_setnonblock(tap->pcap, 1, error) < 0)
		return tap_fail(tap, "", error);
	tap->counted = (struct pcap_stat){ 0 };
	osmo_fd_setup(&tap->ofd, pcap_get_selectable_fd(tap->pcap), OSMO_FD_READ, on_readable, tap, 0);
	return osmo_fd_register(&tap->ofd) == 0 || tap_fail(tap, "", "its descriptor cannot be watched");
}

static void count_drops(struct tap *tap)
{
	struct pcap_stat stat;

	if (pcap_stats(tap->pcap, &stat) < 0)
		return;
	rate_ctr_add(rate_ctr_group_get_ctr(tap->counters, CTR_DROPPED_KERNEL), stat.ps_drop - tap->counted.ps_drop);
	rate_ctr_add(rate_ctr_group_get_ctr(tap->counters, CTR_DROPPED_INTERFACE),
		     stat.ps_ifdrop - tap->counted.ps_ifdrop);
	tap->counted = stat;
}

/* libpcap learns that an interface which went down is back, or removed, only when it is read again. */
static void on_second(void *priv)
{
	struct tap *tap = priv;

	if (tap->pcap || tap_attach(tap)) {
		count_drops(tap);
		tap_read(tap);
	}
	osmo_timer_schedule(&tap->each_second, 1, 0);
}

static int source_open(struct source *source)
{
	const struct config_signalling *signalling = &source->gateway->boot_config->signalling;
	const struct config_source *config = source->config;
	struct tap *tap = talloc_zero(source, struct tap);
	const struct capture_config capture = { config->name, .unitdata = on_unitdata, .problem = on_problem,
						.priv = tap };

	source->priv = tap;
	tap->source = source;
	if (!tap_attach(tap))
		return gateway_fail(source->gateway, tap->bad_filter ? EXIT_BAD_CONFIG : EXIT_FAILURE, config->line,
				    "source interface %s: %s", config->name, tap->fault);
	tap->up = true;
	tap->capture = capture_alloc(tap, &capture);
	tap->counters = counters_create_at(tap, &counter_group, config - signalling->sources);
	rate_ctr_group_set_name(tap->counters, config->name);
	tap->behind_link = config_has_link(signalling);
	INIT_LLIST_HEAD(&tap->delayed);
	osmo_timer_setup(&tap->release, release_due, tap);
	osmo_timer_setup(&tap->each_second, on_second, tap);
	osmo_timer_schedule(&tap->each_second, 1, 0);
	return 0;
}

static void source_close(struct source *source)
{
	struct tap *tap = source->priv;

	tap_detach(tap);
	osmo_timer_del(&tap->release);
	osmo_timer_del(&tap->each_second);
}

static enum source_state source_state(const struct source *source)
{
	const struct tap *tap = source->priv;

	return tap->up ? SOURCE_UP : SOURCE_DOWN;
}

static char *source_describe(void *ctx, const struct source *source)
{
	const struct tap *tap = source->priv;

	if (!tap->up)
		return talloc_strdup(ctx, tap->fault);
	return talloc_asprintf(ctx, "%u frames, %u dropped by the kernel", tap->counted.ps_recv, tap->counted.ps_drop);
}

const struct source_driver interface_source_driver = {
	.open = source_open,
	.close = source_close,
	.state = source_state,
	.describe = source_describe,
};
