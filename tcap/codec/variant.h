/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The two codecs behind message.h. Private to this folder. */
#pragma once

#include "tcap/message.h"

const char *tcap_itu_decode(struct tcap_msg *msg, struct asn1_bytes bytes);
struct asn1_bytes tcap_itu_encode(const struct tcap_msg *msg);

const char *tcap_ansi_decode(struct tcap_msg *msg, struct asn1_bytes bytes);
struct asn1_bytes tcap_ansi_encode(const struct tcap_msg *msg);

void tcap_portion_decode(struct tcap_dialogue_portion *portion, struct asn1_bytes external);
struct asn1_bytes tcap_portion_encode(const struct tcap_dialogue_portion *portion, bool unidirectional);

/* The same bytes under another first octet, to read the ids of a message whose type is unknown. */
struct asn1_bytes tcap_retag(struct asn1_bytes bytes, uint8_t tag);
/* Whether a value is a vendor's addition: of the private class and, in ANSI, not one of T1.114's own tags. */
bool tcap_is_private(struct asn1_bytes value, enum tcap_variant variant);
