/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/settings.h"

#include <arpa/inet.h>
#include <string.h>

#include <talloc.h>

#include <osmocom/core/utils.h>

#define MAPPED_BITS 96 /* before an IPv4 address in its mapped form */

struct auth_settings *auth_settings_alloc(void *ctx)
{
	struct auth_settings *settings = talloc(ctx, struct auth_settings);

	OSMO_ASSERT(settings);
	*settings = (struct auth_settings){
		.realm = AUTH_DEFAULT_REALM,
		.users = users_alloc(settings),
		.nonce_lifetime = AUTH_DEFAULT_NONCE_LIFETIME,
		.lockout = { AUTH_DEFAULT_USER_FAILURES, AUTH_DEFAULT_ADDRESS_FAILURES, AUTH_DEFAULT_LOCKOUT_SECONDS },
	};
	return settings;
}

bool trusted_peer_parse(struct trusted_peer *peer, const char *text)
{
	size_t len = strcspn(text, "/");
	char host[INET6_ADDRSTRLEN];
	int bits, prefix_len;

	if (len >= sizeof(host))
		return false;
	osmo_strlcpy(host, text, len + 1);
	if (!sip_address_parse(&peer->address, host, 0))
		return false;
	prefix_len = bits = strchr(host, ':') ? 128 : 128 - MAPPED_BITS;
	if (text[len] && osmo_str_to_int(&prefix_len, text + len + 1, 10, 0, bits) != 0)
		return false;
	peer->prefix_len = 128 - bits + prefix_len;
	return true;
}

const char *trusted_peer_format(char buf[INET6_ADDRSTRLEN + 4], const struct trusted_peer *peer)
{
	bool is_v4 = sip_address_is_ip4(&peer->address) && peer->prefix_len >= MAPPED_BITS;

	inet_ntop(is_v4 ? AF_INET : AF_INET6, peer->address.ip + (is_v4 ? MAPPED_BITS / 8 : 0), buf, INET6_ADDRSTRLEN);
	if (peer->prefix_len < 128)
		snprintf(buf + strlen(buf), sizeof("/127"), "/%hhu",
			 (unsigned char)(peer->prefix_len - (is_v4 ? MAPPED_BITS : 0)));
	return buf;
}

static bool peer_covers(const struct trusted_peer *peer, const struct sip_address *address)
{
	unsigned int bytes = peer->prefix_len / 8, bits = peer->prefix_len % 8;

	return memcmp(peer->address.ip, address->ip, bytes) == 0 &&
	       (!bits || (peer->address.ip[bytes] ^ address->ip[bytes]) >> (8 - bits) == 0);
}

bool auth_settings_distrust(struct auth_settings *settings, const struct trusted_peer *peer)
{
	for (size_t i = 0; i < settings->trusted_peer_count; i++) {
		struct trusted_peer *listed = &settings->trusted_peers[i];

		if (listed->prefix_len == peer->prefix_len && peer_covers(listed, &peer->address)) {
			memmove(listed, listed + 1, (--settings->trusted_peer_count - i) * sizeof(*listed));
			return true;
		}
	}
	return false;
}

void auth_settings_trust(struct auth_settings *settings, const struct trusted_peer *peer)
{
	auth_settings_distrust(settings, peer);
	settings->trusted_peers = talloc_realloc(settings, settings->trusted_peers, struct trusted_peer,
						 settings->trusted_peer_count + 1);
	OSMO_ASSERT(settings->trusted_peers);
	settings->trusted_peers[settings->trusted_peer_count++] = *peer;
}

bool auth_settings_trusts(const struct auth_settings *settings, const struct sip_address *address)
{
	for (size_t i = 0; i < settings->trusted_peer_count; i++)
		if (peer_covers(&settings->trusted_peers[i], address))
			return true;
	return false;
}
