/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A VLR, which tells of a mobile either to the gsmSCF (noteMM-Event) or to the HLR (updateLocation, purgeMS). */
#include "gw/tool/sim/player/player.h"
#include "mapping/map/build.h"

#define TEST_PLMN "00101"
#define HLR_NUMBER "+12025550190"
#define CELL 7

struct mobile_texts {
	char imsi[SCENE_ID_SIZE];
	char cell[EVENT_CELL_SIZE];
};

static struct map_subscriber subscriber_of(const struct scene *scene, struct mobile_texts *texts)
{
	static const char *const vlrs[] = { "+12025550191", "+12025550192" };

	snprintf(texts->cell, sizeof(texts->cell), "001-01-%u-%u", 1 + scene->area, CELL);
	return (struct map_subscriber){
		.imsi = scene_mobile_id(texts->imsi, scene, TEST_PLMN),
		.msisdn = scene->line.text,
		.vlr = vlrs[scene->node],
		.cell = texts->cell,
	};
}

static void begin(struct call *call, enum far_end to, struct tcap_oid context, enum map_operation operation,
		  struct asn1_bytes argument)
{
	struct tcap_component invoke;

	call_open(call, to, MAP_SSN_VLR, to == TO_HLR ? MAP_SSN_HLR : MAP_SSN_SCF, &context);
	invoke = tcap_invoke(call->dialogue, operation, argument);
	call_send(call, TCAP_BEGIN, &invoke);
}

static void map_receive(struct call *call, const struct tcap_component *component)
{
	struct tcap_component result = tcap_result(component, (struct asn1_bytes){ 0 });

	if (component->type == TCAP_RESULT) {
		call_instruct(call, &(struct instruction){ .kind = INSTRUCTION_RESULT });
		return;
	}
	call_instruct(call, &(struct instruction){ .kind = INSTRUCTION_OTHER, .code = component->code.value });
	call_send(call, TCAP_CONTINUE, &result);
}

static void acknowledge(__attribute__((unused)) const struct scene *scene, const struct tcap_indication *ind)
{
	struct tcap_component result = tcap_result(ind->msg->components, (struct asn1_bytes){ 0 });

	tcap_dialogue_send(ind->dialogue, TCAP_END, &result, 1);
}

static struct repertoire scf_repertoire(__attribute__((unused)) const struct dialect *dialect)
{
	return (struct repertoire){ EVENTS_MOBILITY, EVENTS_MOBILITY };
}

static void scf_signal(struct call *call)
{
	struct mobile_texts texts;
	const struct map_subscriber who = subscriber_of(&call->scene, &texts);

	begin(call, TO_SCP, MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 3), MAP_NOTE_MM_EVENT,
	      map_build_note_mm_event(&who, call->scene.step->event));
}

const struct player map_scf_player = {
	.variant = TCAP_ITU,
	.repertoire = scf_repertoire,
	.signal = scf_signal,
	.receive = map_receive,
	.answer = acknowledge,
};

/* The HLR does not hear of a mobile that switches off, and only a registration shows the mobile's number. */
static struct repertoire hlr_repertoire(__attribute__((unused)) const struct dialect *dialect)
{
	return (struct repertoire){ EVENT_BIT(EVENT_REG), EVENTS_MOBILITY & ~EVENT_BIT(EVENT_UNREGMS) };
}

static void hlr_signal(struct call *call)
{
	struct mobile_texts texts;
	const struct map_subscriber who = subscriber_of(&call->scene, &texts);
	int version = call->scene.plot->dialect->version;

	if (call->scene.step->event == EVENT_UNREGNTWK)
		begin(call, TO_HLR, MAP_CONTEXT(MAP_MS_PURGING, version), MAP_PURGE_MS,
		      map_build_purge_ms(&who, version));
	else
		begin(call, TO_HLR, MAP_CONTEXT(MAP_NETWORK_LOC_UP, version), MAP_UPDATE_LOCATION,
		      map_build_update_location(&who));
}

/* The HLR accepts a registration once the VLR has taken the subscriber's data. */
static void hlr_answer(const struct scene *scene, const struct tcap_indication *ind)
{
	const struct tcap_component update = { .has_id = true, .id = 1, .code = TCAP_LOCAL(MAP_UPDATE_LOCATION) };
	struct mobile_texts texts;
	const struct map_subscriber who = subscriber_of(scene, &texts);
	struct tcap_component component;

	if (scene->step->event == EVENT_UNREGNTWK) {
		acknowledge(scene, ind);
	} else if (ind->msg->type == TCAP_BEGIN) {
		component = tcap_invoke(ind->dialogue, MAP_INSERT_SUBSCRIBER_DATA,
					map_build_insert_subscriber_data(&who, false));
		tcap_dialogue_send(ind->dialogue, TCAP_CONTINUE, &component, 1);
	} else {
		component = tcap_result(&update, map_build_update_location_result(HLR_NUMBER));
		tcap_dialogue_send(ind->dialogue, TCAP_END, &component, 1);
	}
}

const struct player map_hlr_player = {
	.variant = TCAP_ITU,
	.repertoire = hlr_repertoire,
	.signal = hlr_signal,
	.receive = map_receive,
	.answer = hlr_answer,
};
