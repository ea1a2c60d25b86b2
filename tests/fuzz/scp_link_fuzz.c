/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Datagrams, each after an octet that gives its length, to both ends of the link from an SCP. */
#include <talloc.h>

#include "mapping/scp/client.h"
#include "mapping/scp/server.h"
#include "tests/fuzz/fuzz.h"

#define STEP (300 * MSEC)

static void on_send(__attribute__((unused)) void *priv, struct asn1_bytes datagram)
{
	struct scp_msg msg;

	OSMO_ASSERT(scp_msg_decode(&msg, datagram) && msg.type != SCP_UNREADABLE);
}

static bool on_request(void *priv, struct event *event, struct verdict *verdict)
{
	size_t *held = priv;
	bool online = event->line.text[0] != '5';

	verdict->hold_ms = 1000;
	*held += online;
	return online;
}

static void on_hold_lost(void *priv, __attribute__((unused)) uint64_t hold)
{
	size_t *held = priv;

	OSMO_ASSERT(*held);
	--*held;
}

static void on_link(__attribute__((unused)) void *priv, __attribute__((unused)) const char *fault)
{
}

static void on_outcome(__attribute__((unused)) void *priv, uint32_t request,
		       __attribute__((unused)) enum scp_outcome outcome, const struct disposition *disposition)
{
	OSMO_ASSERT(request && disposition->action <= DISPOSITION_ROUTE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t held = 0;
	struct scp_server *server =
		scp_server_create(NULL, &(struct scp_server_config){ 7, 1 },
				  &(struct scp_server_hooks){ on_send, on_request, on_hold_lost, NULL, &held });
	struct scp_client *client = scp_client_create(server, &(struct scp_client_config){ 1000, 7, 1 },
						      &(struct scp_client_hooks){ on_send, on_link, on_outcome, NULL });

	for (int64_t now = 0; size; now += STEP) {
		struct asn1_bytes datagram = { data + 1, OSMO_MIN(data[0], size - 1) };

		scp_client_tick(client, now);
		scp_client_request(client, &(struct scp_call){ .called = { "2025550143" } }, now);
		scp_server_receive(server, datagram, now);
		scp_client_receive(client, datagram, now);
		data += 1 + datagram.len;
		size -= 1 + datagram.len;
	}
	scp_server_close(server);
	OSMO_ASSERT(!held);
	talloc_free(server);
	return 0;
}
