/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scf role for INAP and CAP: answers the switch, arms what is wanted, and holds calls. */
#pragma once

#include "mapping/protocol.h"

struct inap_control;
struct inap_scf;

struct inap_scf *inap_scf_create(void *ctx, struct mapper *mapper, enum event_protocol protocol);
/* A message of a dialogue that is ours to answer. */
void inap_scf_receive(struct inap_scf *scf, const struct mapper_msg *msg);
void inap_scf_tick(struct inap_scf *scf, int64_t now);
/* Disarms every call, and ends its dialogue. */
void inap_scf_shutdown(struct inap_scf *scf);

/* Its dialogue is about to be freed. */
void inap_control_stop(struct inap_control *control);
