/* SPDX-License-Identifier: GPL-3.0-or-later */
/* GSM MAP as one of the mapper's protocols, and what the files of this folder share. */
#pragma once

#include "mapping/map/codes.h"
#include "mapping/mobility/mobility.h"
#include "mapping/protocol.h"

extern const struct protocol map_protocol;

/* Formats for MapAddress, MapImsi and MapCell, which CAP's arguments also hold. */
bool map_describe_address(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor);
bool map_describe_imsi(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor);
bool map_describe_cell(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor);

/* A dialogue's `user`, and its talloc child. */
struct map_dialogue {
	/* Overheard: whom an insertSubscriberData within it is about, and what its result will decide. */
	struct mobile_id subscriber;
	mobility_ticket registration;
	/* Begun by us: hears the answer to our invoke, or NULL if the dialogue ends without one. Called once. */
	void (*answered)(void *priv, const struct mapper_component *answer);
	void *priv;
};

/* receive.c */
struct map_dialogue *map_dialogue_get(struct tcap_dialogue *dialogue);
void map_receive(void *mapper, const struct mapper_msg *msg);
void map_closed(void *mapper, struct tcap_dialogue *dialogue, enum tcap_close_cause cause);
void map_returned(void *mapper, struct tcap_dialogue *dialogue);

/* events.c: tells the register of mobiles what a component means. */
void map_follow(struct mapper *mapper, const struct mapper_msg *msg, const struct mapper_component *component);
