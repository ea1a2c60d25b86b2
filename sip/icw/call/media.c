/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/call/media.h"

#include <inttypes.h>
#include <stdio.h>

#include <sofia-sip/su_string.h>

#include "sip/spirits/body.h"
#include "sip/util/random.h"

#define SDP_MEDIA_TYPE "application/sdp"
#define DISCARD_PORT 9

static int port_destroy(struct taken_port *taken)
{
	lookup_del(&taken->icw->taken_ports, &taken->entry);
	icw_gauge_add(taken->icw, ICW_PORTS_IN_USE, -1);
	return 0;
}

/* In turn, so that a port which was just given back has the longest time to clear. */
struct taken_port *media_take(void *ctx, struct icw *icw)
{
	const struct icw_settings *settings = icw_settings(icw);

	for (size_t tried = 0; tried < settings->port_count; tried++) {
		const struct media_port *port = &settings->ports[icw->next_port++ % settings->port_count];
		uint64_t hash = lookup_hash_string(port->number.text, 0);
		struct taken_port *taken;

		if (lookup_first(&icw->taken_ports, hash))
			continue;
		taken = talloc(ctx, struct taken_port);
		OSMO_ASSERT(taken);
		*taken = (struct taken_port){ .icw = icw, .port = *port };
		lookup_add(&icw->taken_ports, &taken->entry, hash);
		talloc_set_destructor(taken, port_destroy);
		icw_gauge_add(icw, ICW_PORTS_IN_USE, 1);
		return taken;
	}
	return NULL;
}

/* Without a port the stream is inactive, not refused with port 0: a phone does not ring for an offer of nothing. */
static void write_sdp(struct text *out, const struct taken_port *taken)
{
	const struct sip_address *rtp = taken ? &taken->port.rtp : NULL;
	const char *family = !rtp || sip_address_is_ip4(rtp) ? "IP4" : "IP6";
	char buf[SIP_ADDRESS_SIZE];
	const char *ip = rtp ? sip_address_ip(buf, rtp) : "0.0.0.0";

	text_printf(out,
		    "v=0\r\no=- %" PRIu32 " 1 IN %s %s\r\ns=-\r\nc=IN %s %s\r\nt=0 0\r\n"
		    "m=audio %u RTP/AVP 0 8\r\na=rtpmap:0 PCMU/8000\r\na=rtpmap:8 PCMA/8000\r\na=%s\r\n",
		    (uint32_t)random_u64(), family, ip, family, ip, rtp ? rtp->port : DISCARD_PORT,
		    rtp ? "sendrecv" : "inactive");
}

static void write_multipart(struct text *out, const struct media_offer *offer, const char *boundary)
{
	text_join(out, "--", boundary, "\r\nContent-Type: " SDP_MEDIA_TYPE "\r\n\r\n");
	write_sdp(out, offer->port);
	text_join(out, "\r\n--", boundary,
		  "\r\nContent-Type: " SPIRITS_MEDIA_TYPE "\r\nContent-Disposition: signal;handling=optional\r\n\r\n");
	spirits_write_body(out, offer->event, &(struct spirits_view){ .line = offer->line, .request = true });
	text_join(out, "\r\n--", boundary, "--\r\n");
}

struct sip_body media_write_offer(void *ctx, const struct media_offer *offer)
{
	struct sip_body body = { .type = SDP_MEDIA_TYPE };
	struct text out = { 0 }, boundary = { 0 };

	if (offer->sdp_only) {
		write_sdp(&out, offer->port);
	} else {
		text_add_hex(&boundary, random_u64());
		body.type = talloc_asprintf(ctx, "multipart/mixed;boundary=%s", boundary.data);
		write_multipart(&out, offer, boundary.data);
	}
	body.data = talloc_strdup(ctx, out.data);
	body.len = out.len;
	text_free(&out);
	text_free(&boundary);
	return body;
}

/* Not by sofia's sdp_parse(), which allocates for ever on a format such as the `(` in "m=image 9 udptl (". */
bool media_is_refused(const struct sip_body *answer)
{
	char *text =
		su_casematch(answer->type, SDP_MEDIA_TYPE) ? talloc_strndup(NULL, answer->data, answer->len) : NULL;
	bool refused = text && osmo_str_startswith(text + strspn(text, " \t\r\n"), "v=0");

	for (char *rest = text, *line; refused && (line = strsep(&rest, "\r\n"));) {
		char port[8];

		if (sscanf(line, " m=%*s %7[0-9]", port) == 1)
			refused = !port[strspn(port, "0")];
	}
	talloc_free(text);
	return refused;
}
