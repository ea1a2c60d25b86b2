/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/resolver.h"

#include <netdb.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include <sofia-sip/sresolv.h>

#include "sip/stack/internal.h"
#include "sip/stack/loop.h"
#include "sip/stack/transport/hosts.h"

#define NAMES_MOST 10000
#define SRV_TARGETS_MOST 4
#define STEPS_MOST (2 + 2 * SRV_TARGETS_MOST)
#define PATIENCE (3 * SIP_SECOND) /* for all of a name's queries */
#define TTL_LEAST 5
#define TTL_MOST 3600
#define TTL_OF_FAILURE 10
#define TTL_OF_HOSTS_FILE 60

/* One query, and what an address in its answer would mean. */
struct step {
	uint16_t type;
	char *domain;
	uint16_t port;
	enum sip_transport transport;
};

struct name {
	struct lookup_entry entry;
	struct resolver *resolver;
	struct hop hop;
	struct targets targets;
	uint32_t ttl;
	struct sip_timer timer; /* patience while it is asked for, and then its lifetime */

	bool resolved;
	struct llist_head waiters;
	sres_query_t *query;
	struct step steps[STEPS_MOST];
	size_t step, step_count;
};

struct resolver {
	struct sip_stack *stack;
	sres_resolver_t *dns; /* made when first needed */
	struct hosts *hosts;
	struct lookup names;
};

static void ask_next(struct name *name);

static void add_target(struct name *name, const struct sip_address *address, enum sip_transport transport)
{
	if (name->targets.count < RESOLVER_TARGETS_MOST)
		name->targets.all[name->targets.count++] = (struct target){ *address, transport };
}

static void add_step(struct name *name, uint16_t type, char *domain, uint16_t port, enum sip_transport transport)
{
	name->steps[name->step_count++] = (struct step){ type, domain, port, transport };
}

static bool listens(const struct name *name, enum sip_transport transport, bool ip4)
{
	const struct listeners *listeners = &name->resolver->stack->listeners;

	for (size_t i = 0; i < listeners->count; i++) {
		const struct sip_listen *config = &listeners->all[i].config;

		if ((transport == SIP_TRANSPORT_END || config->transport == transport) &&
		    sip_address_is_ip4(&config->address) == ip4)
			return true;
	}
	return false;
}

static void plan_addresses(struct name *name, const char *host, uint16_t port, enum sip_transport transport)
{
	if (listens(name, SIP_TRANSPORT_END, true))
		add_step(name, sres_type_a, talloc_strdup(name, host), port, transport);
	if (listens(name, SIP_TRANSPORT_END, false))
		add_step(name, sres_type_aaaa, talloc_strdup(name, host), port, transport);
}

static uint16_t port_of(const struct hop *hop)
{
	return hop->port ? hop->port : sip_transport_default_port(hop->transport);
}

static void plan(struct name *name)
{
	static const char *const services[] = { "_sip._udp", "_sip._tcp", "_sips._tcp" };
	const struct hop *hop = &name->hop;

	for (enum sip_transport transport = SIP_UDP; !hop->port && transport < SIP_TRANSPORT_END; transport++) {
		bool fits = hop->transport == SIP_TRANSPORT_END ? transport != SIP_TLS : transport == hop->transport;

		if (fits && (listens(name, transport, true) || listens(name, transport, false)))
			add_step(name, sres_type_srv, talloc_asprintf(name, "%s.%s", services[transport], hop->host), 0,
				 transport);
	}
	plan_addresses(name, hop->host, port_of(hop), hop->transport);
}

static void take_hosts(struct name *name, bool ip4)
{
	struct sip_address found[RESOLVER_TARGETS_MOST];
	size_t count = hosts_find(name->resolver->hosts, name->hop.host, found, ARRAY_SIZE(found));

	for (size_t i = 0; i < count; i++) {
		if (sip_address_is_ip4(&found[i]) != ip4 || !listens(name, SIP_TRANSPORT_END, ip4))
			continue;
		found[i].port = port_of(&name->hop);
		add_target(name, &found[i], name->hop.transport);
		name->ttl = TTL_OF_HOSTS_FILE;
	}
}

/* Clients that do not know their address put a name under .invalid in Contact (RFC 6761). */
static bool is_for_dns(const char *host)
{
	return strcasecmp(host, "localhost") != 0 && strcasecmp(strrchr(host, '.') ?: "", ".invalid") != 0;
}

/* Sofia frees no answer that has no callback. */
static void discard(sres_context_t *dns, sres_query_t *query, sres_record_t **records)
{
	(void)query;
	sres_free_answers((sres_resolver_t *)dns, records);
}

static void cancel_query(struct name *name)
{
	if (name->query)
		sres_query_bind(name->query, discard, (sres_context_t *)name->resolver->dns);
	name->query = NULL;
}

static void finish(struct name *name)
{
	struct sip_stack *stack = name->resolver->stack;

	cancel_query(name);
	name->resolved = true;
	if (!name->targets.count) {
		stack_count(stack, STACK_DNS_FAILURES);
		name->ttl = TTL_OF_FAILURE;
	}
	sip_timer_start(stack, &name->timer, OSMO_MAX(name->ttl, TTL_LEAST) * SIP_SECOND);
	while (!llist_empty(&name->waiters)) {
		struct resolver_waiter *waiter = llist_first_entry(&name->waiters, struct resolver_waiter, entry);

		llist_del_init(&waiter->entry);
		waiter->resolved(waiter);
	}
}

static void take_record(struct name *name, const struct step *step, const sres_record_t *record, size_t *servers)
{
	struct sip_address address = { .port = step->port };

	name->ttl = OSMO_MIN(name->ttl, record->sr_record->r_ttl);
	if (step->type == sres_type_srv) {
		/* The servers take the place of the rest of the plan. */
		if (*servers == 0)
			name->step_count = name->step;
		if (++*servers <= SRV_TARGETS_MOST)
			plan_addresses(name, record->sr_srv->srv_target, record->sr_srv->srv_port, step->transport);
		return;
	}
	if (step->type == sres_type_a)
		sip_address_from_ip4(&address, &record->sr_a->a_addr, step->port);
	else
		memcpy(address.ip, &record->sr_aaaa->aaaa_addr, sizeof(address.ip));
	add_target(name, &address, step->transport);
}

static void answered(sres_context_t *context, sres_query_t *query, sres_record_t **records)
{
	struct name *name = (struct name *)context;
	const struct step *step = &name->steps[name->step++];
	size_t servers = 0;

	(void)query;
	name->query = NULL;
	if (records)
		sres_sort_answers(name->resolver->dns, records);
	for (size_t i = 0; records && records[i]; i++)
		if (records[i]->sr_record->r_status == 0 && records[i]->sr_record->r_type == step->type)
			take_record(name, step, records[i], &servers);
	sres_free_answers(name->resolver->dns, records);
	ask_next(name);
}

static void ask_next(struct name *name)
{
	struct resolver *resolver = name->resolver;
	const char *conf = resolver->stack->config->resolv_conf;

	if (!resolver->dns)
		resolver->dns =
			sres_resolver_create(sip_loop_root(resolver->stack->loop), conf[0] ? conf : NULL, TAG_END());
	for (; resolver->dns && name->step < name->step_count; name->step++) {
		const struct step *step = &name->steps[name->step];

		name->query = sres_query(resolver->dns, answered, (sres_context_t *)name, step->type, step->domain);
		if (name->query)
			return;
	}
	finish(name);
}

static void name_timer(struct sip_timer *timer)
{
	struct name *name = container_of(timer, struct name, timer);

	if (name->resolved)
		talloc_free(name);
	else
		finish(name);
}

static int name_destroy(struct name *name)
{
	cancel_query(name);
	sip_timer_stop(name->resolver->stack, &name->timer);
	lookup_del(&name->resolver->names, &name->entry);
	return 0;
}

static struct name *name_start(struct resolver *resolver, const struct hop *hop, uint64_t hash)
{
	struct name *name = talloc_zero(resolver, struct name);

	OSMO_ASSERT(name);
	name->resolver = resolver;
	name->hop = *hop;
	name->hop.host = talloc_strdup(name, hop->host);
	name->ttl = TTL_MOST;
	name->timer.fire = name_timer;
	INIT_LLIST_HEAD(&name->waiters);
	lookup_add(&resolver->names, &name->entry, hash);
	talloc_set_destructor(name, name_destroy);
	sip_timer_start(resolver->stack, &name->timer, PATIENCE);
	take_hosts(name, true);
	take_hosts(name, false);
	if (!name->targets.count && is_for_dns(hop->host))
		plan(name);
	ask_next(name);
	return name;
}

const struct targets *resolver_lookup(struct resolver *resolver, const struct hop *hop, struct resolver_waiter *waiter)
{
	static const struct targets none;
	uint64_t hash = lookup_hash_string(hop->host, hop->port << 8 | hop->transport);
	struct name *name = NULL;

	if (!resolver)
		return &none;
	lookup_for_each(entry, &resolver->names, hash) {
		struct name *known = container_of(entry, struct name, entry);

		if (known->hop.port == hop->port && known->hop.transport == hop->transport &&
		    strcmp(known->hop.host, hop->host) == 0)
			name = known;
	}
	if (!name && resolver->names.count >= NAMES_MOST) {
		stack_count(resolver->stack, STACK_DNS_FAILURES);
		return &none;
	}
	if (!name)
		name = name_start(resolver, hop, hash);
	if (name->resolved)
		return &name->targets;
	llist_add_tail(&waiter->entry, &name->waiters);
	return NULL;
}

static int resolver_destroy(struct resolver *resolver)
{
	talloc_free_children(resolver);
	lookup_free(&resolver->names);
	if (resolver->dns)
		sres_resolver_destroy(resolver->dns);
	return 0;
}

struct resolver *resolver_create(struct sip_stack *stack)
{
	struct resolver *resolver = talloc_zero(stack, struct resolver);

	OSMO_ASSERT(resolver);
	resolver->stack = stack;
	resolver->hosts = hosts_create(resolver, _PATH_HOSTS);
	talloc_set_destructor(resolver, resolver_destroy);
	return resolver;
}
