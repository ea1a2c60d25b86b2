/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/hlr.h"

#include <string.h>

#include <jansson.h>

#include <osmocom/core/talloc.h>

#include "mapping/map/build.h"

#define VLR_UPDATE SECOND /* until a new M-CSI has reached the VLR */

struct hlr {
	struct sim *sim;
	struct hlr_config config;
	json_t *switched; /* number to whether its M-CSI is on */
};

static const char *const action_names[] = { [MAP_CSI_ASK] = "ask", [MAP_CSI_ON] = "on", [MAP_CSI_OFF] = "off" };

static int hlr_free(struct hlr *hlr)
{
	json_decref(hlr->switched);
	return 0;
}

struct hlr *hlr_create(struct sim *sim, const struct hlr_config *config)
{
	struct hlr *hlr = talloc(sim, struct hlr);

	*hlr = (struct hlr){ sim, *config, json_object() };
	talloc_set_destructor(hlr, hlr_free);
	return hlr;
}

/* The gateway may add the + that the user left out. */
static bool covers(const struct number_pattern *pattern, const struct number *number)
{
	const char *wanted = pattern->number.text + (pattern->number.text[0] == '+');
	const char *digits = number->text + (number->text[0] == '+');

	return strncmp(digits, wanted, strlen(wanted) + !pattern->is_prefix) == 0;
}

static bool is_active(const struct hlr *hlr, const struct number *msisdn)
{
	const json_t *state = json_object_get(hlr->switched, msisdn->text);

	return state ? json_is_true(state) : covers(&hlr->config.active, msisdn);
}

static struct tcap_component serve(struct hlr *hlr, const struct tcap_component *invoke,
				   const struct map_csi_request *request)
{
	const char *action = action_names[request->action];
	bool active;

	if (covers(&hlr->config.unknown, &request->msisdn)) {
		report_hlr(hlr->sim->report, action, &request->msisdn, "unknown");
		return tcap_error(invoke, MAP_UNKNOWN_SUBSCRIBER, (struct asn1_bytes){ 0 });
	}
	if (request->action != MAP_CSI_ASK)
		json_object_set_new(hlr->switched, request->msisdn.text, json_boolean(request->action == MAP_CSI_ON));
	active = is_active(hlr, &request->msisdn);
	report_hlr(hlr->sim->report, action, &request->msisdn, active ? "active" : "inactive");
	return tcap_result(invoke, map_build_csi_result(request, active));
}

void hlr_receive(struct hlr *hlr, const struct tcap_indication *ind)
{
	const struct tcap_component *invoke = ind->msg->components;
	struct map_csi_request request;
	struct tcap_component answer;

	if (ind->msg->n_components != 1 || invoke->type != TCAP_INVOKE || !map_read_csi_request(&request, invoke)) {
		tcap_dialogue_send(ind->dialogue, TCAP_ABORT, NULL, 0);
		return;
	}
	answer = serve(hlr, invoke, &request);
	tcap_dialogue_send(ind->dialogue, TCAP_END, &answer, 1);
	if (answer.type == TCAP_RESULT && request.action == MAP_CSI_ON && hlr->sim->config.plot_count)
		sim_start_call(hlr->sim, &request.msisdn, VLR_UPDATE);
}
