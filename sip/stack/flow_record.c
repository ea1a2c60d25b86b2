/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/flow_record.h"

static void pack_address(struct text *record, const struct sip_address *address)
{
	size_t skip = sip_address_is_ip4(address) ? sizeof(address->ip) - sizeof(struct in_addr) : 0;

	pack_bytes(record, address->ip + skip, sizeof(address->ip) - skip);
	pack_number(record, address->port);
}

static void unpack_address(struct unpack *record, struct sip_address *address)
{
	size_t len;
	const char *ip = unpack_bytes(record, &len);

	sip_address_from_ip4(address, &(struct in_addr){ 0 }, unpack_number(record));
	if (len <= sizeof(address->ip))
		memcpy(address->ip + sizeof(address->ip) - len, ip, len);
}

void pack_flow(struct text *record, const struct sip_stack *stack, const struct sip_flow *flow)
{
	pack_number(record, flow->transport);
	pack_address(record, &flow->remote);
	pack_address(record, sip_flow_local(stack, flow));
}

void unpack_flow(struct unpack *record, struct sip_stack *stack, struct sip_flow *flow)
{
	struct sip_address local;

	flow->transport = unpack_number(record);
	unpack_address(record, &flow->remote);
	unpack_address(record, &local);
	record->damaged |= flow->transport >= SIP_TRANSPORT_END;
	if (!record->damaged)
		sip_flow_restore(stack, flow, &local);
}
