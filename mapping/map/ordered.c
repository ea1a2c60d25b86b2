/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/map/ordered.h"

#include <MapOpaque.h>
#include <constr_SEQUENCE.h>

#include "asn1/codec.h"

static bool type_has_member(const asn_TYPE_descriptor_t *type, const ANY_t *member)
{
	const asn_SEQUENCE_specifics_t *specifics = type->specifics;
	ber_tlv_tag_t tag = 0;

	ber_fetch_tag(member->buf, member->size, &tag);
	for (int i = 0; i < specifics->tag2el_count; i++)
		if (specifics->tag2el[i].el_tag == tag)
			return true;
	return false;
}

static asn_dec_rval_t decode_known_members(asn_codec_ctx_t *ctx, asn_TYPE_descriptor_t *type, void **value,
					   const void *data, size_t len, int tag_mode)
{
	asn_TYPE_descriptor_t list = asn_DEF_MapOpaque;
	MapOpaque_t *members = NULL;
	struct asn1_bytes known;
	asn_dec_rval_t result;
	int kept = 0;

	list.tags = type->tags;
	result = list.ber_decoder(ctx, &list, (void **)&members, data, len, tag_mode);
	if (result.code != RC_OK)
		return result;
	for (int i = 0; i < members->list.count; i++)
		if (type_has_member(type, members->list.array[i]))
			members->list.array[kept++] = members->list.array[i];
	members->list.count = kept;
	known = asn1_encode(&list, members);
	if (SEQUENCE_decode_ber(ctx, type, value, known.data, known.len, tag_mode).code != RC_OK)
		result.code = RC_FAIL;
	return result;
}

void ordered_type_skip_unknown(asn_TYPE_descriptor_t *type)
{
	type->ber_decoder = decode_known_members;
}
