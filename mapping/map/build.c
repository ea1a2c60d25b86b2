/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/map/build.h"

#include <MapCancelLocationArg.h>
#include <MapInsertSubscriberDataArg.h>
#include <MapMobilityCsiResOut.h>
#include <MapModificationArg.h>
#include <MapModificationRes.h>
#include <MapNoteMmEventArg.h>
#include <MapPurgeMsArg.h>
#include <MapSubscriptionInterrogationArg.h>
#include <MapSubscriptionInterrogationRes.h>
#include <MapUpdateLocationArg.h>
#include <MapUpdateLocationRes.h>

#include "mapping/map/address.h"
#include "mapping/map/location.h"

#define SERVICE_KEY 1
#define ORDINARY_SUBSCRIBER 0x0a

static const struct asn1_bytes nothing;

static bool put(OCTET_STRING_t *member, const OCTET_STRING_t *value)
{
	if (value)
		*member = *value;
	return value != NULL;
}

struct asn1_bytes map_build_note_mm_event(const struct map_subscriber *who, enum event_type type)
{
	MapNoteMmEventArg_t arg = { .serviceKey = SERVICE_KEY };
	uint8_t code = type - EVENT_LUSV;

	if (code >= MAP_MM_CODES || !put(&arg.imsi, map_imsi_new(who->imsi)) ||
	    !put(&arg.msisdn, map_address_new(who->msisdn)))
		return nothing;
	asn1_set_octets(&arg.eventMet, &code, 1);
	arg.locationInformation = map_location_new(who->cell, who->vlr);
	return asn1_encode(&asn_DEF_MapNoteMmEventArg, &arg);
}

struct asn1_bytes map_build_update_location(const struct map_subscriber *who)
{
	MapUpdateLocationArg_t arg = { 0 };

	if (!put(&arg.imsi, map_imsi_new(who->imsi)) || !put(&arg.vlr_Number, map_address_new(who->vlr)))
		return nothing;
	arg.msc_Number = arg.vlr_Number;
	return asn1_encode(&asn_DEF_MapUpdateLocationArg, &arg);
}

struct asn1_bytes map_build_purge_ms(const struct map_subscriber *who, int version)
{
	MapPurgeMsArg_t arg = { 0 };
	MapImsi_t *imsi = map_imsi_new(who->imsi);
	MapAddress_t *vlr = map_address_new(who->vlr);

	if (!imsi || !vlr)
		return nothing;
	if (version < 3) {
		arg.present = MapPurgeMsArg_PR_version2;
		arg.choice.version2.imsi = *imsi;
		arg.choice.version2.vlr_Number = *vlr;
	} else {
		arg.present = MapPurgeMsArg_PR_version3;
		arg.choice.version3.imsi = *imsi;
		arg.choice.version3.vlr_Number = vlr;
	}
	return asn1_encode(&asn_DEF_MapPurgeMsArg, &arg);
}

struct asn1_bytes map_build_insert_subscriber_data(const struct map_subscriber *who, bool with_imsi)
{
	static const uint8_t category = ORDINARY_SUBSCRIBER;
	MapInsertSubscriberDataArg_t arg = {
		.imsi = with_imsi ? map_imsi_new(who->imsi) : NULL,
		.msisdn = map_address_new(who->msisdn),
		.category = asn1_new_octets(&category, 1),
		.subscriberStatus = asn1_new_integer(MapInsertSubscriberDataArg__subscriberStatus_serviceGranted),
	};

	if (!arg.msisdn || (with_imsi && !arg.imsi))
		return nothing;
	return asn1_encode(&asn_DEF_MapInsertSubscriberDataArg, &arg);
}

struct asn1_bytes map_build_update_location_result(const char *hlr)
{
	MapUpdateLocationRes_t result = { .present = MapUpdateLocationRes_PR_result };

	if (!put(&result.choice.result.hlr_Number, map_address_new(hlr)))
		return nothing;
	return asn1_encode(&asn_DEF_MapUpdateLocationRes, &result);
}

static struct asn1_bytes build_interrogation(MapAddress_t *msisdn, const MapAddress_t *scf)
{
	const MapSubscriptionInterrogationArg_t arg = {
		.subscriberIdentity.msisdn = msisdn,
		.requestedSubscriptionInfo.requestedCAMEL_SubscriptionInfo = asn1_new_integer(MapCsiKind_m_CSI),
		.gsmSCF_Address = *scf,
	};

	return asn1_encode(&asn_DEF_MapSubscriptionInterrogationArg, &arg);
}

static struct asn1_bytes build_modification(MapAddress_t *msisdn, const MapAddress_t *scf, bool on)
{
	MapModificationArg_t arg = { .subscriberIdentity.msisdn = msisdn, .gsmSCF_Address = *scf };

	ASN1_NEW(arg.modificationRequestFor_CSI)->requestedCamel_SubscriptionInfo = MapCsiKind_m_CSI;
	arg.modificationRequestFor_CSI->modifyCSI_State =
		asn1_new_integer(on ? MapInstruction_activate : MapInstruction_deactivate);
	return asn1_encode(&asn_DEF_MapModificationArg, &arg);
}

struct tcap_component map_build_csi_request(const struct map_csi_request *request, int16_t invoke_id)
{
	bool ask = request->action == MAP_CSI_ASK;
	MapAddress_t *msisdn = map_address_new(request->msisdn.text);
	MapAddress_t *scf = map_address_new(request->scf.text);
	struct tcap_component invoke = {
		.type = TCAP_INVOKE,
		.has_id = true,
		.id = invoke_id,
		.code = TCAP_LOCAL(ask ? MAP_ANY_TIME_SUBSCRIPTION_INTERROGATION : MAP_ANY_TIME_MODIFICATION),
	};

	if (msisdn && scf)
		invoke.parameter = ask ? build_interrogation(msisdn, scf)
				       : build_modification(msisdn, scf, request->action == MAP_CSI_ON);
	return invoke;
}

enum map_csi_state map_read_csi_result(enum map_csi_action action, struct asn1_bytes parameter)
{
	const MapCamelSubscriptionInfo_t *info = NULL;
	MapSubscriptionInterrogationRes_t *interrogated;
	MapModificationRes_t *modified;

	if (action != MAP_CSI_ASK) {
		if (!asn1_decode(&asn_DEF_MapModificationRes, (void **)&modified, parameter))
			info = modified->camel_SubscriptionInfo;
	} else if (!asn1_decode(&asn_DEF_MapSubscriptionInterrogationRes, (void **)&interrogated, parameter)) {
		info = interrogated->camel_SubscriptionInfo;
	}
	if (!info || !info->m_CSI)
		return MAP_CSI_UNSAID;
	return info->m_CSI->csi_Active ? MAP_CSI_ACTIVE : MAP_CSI_INACTIVE;
}

static bool read_parties(struct map_csi_request *request, const MapAddress_t *msisdn, const MapAddress_t *scf)
{
	return msisdn && map_address_decode(&request->msisdn, msisdn->buf, msisdn->size) &&
	       map_address_decode(&request->scf, scf->buf, scf->size);
}

static bool read_interrogation(struct map_csi_request *request, struct asn1_bytes parameter)
{
	MapSubscriptionInterrogationArg_t *arg;
	const MapCsiKind_t *kind;

	if (asn1_decode(&asn_DEF_MapSubscriptionInterrogationArg, (void **)&arg, parameter))
		return false;
	kind = arg->requestedSubscriptionInfo.requestedCAMEL_SubscriptionInfo;
	request->action = MAP_CSI_ASK;
	return kind && *kind == MapCsiKind_m_CSI &&
	       read_parties(request, arg->subscriberIdentity.msisdn, &arg->gsmSCF_Address);
}

static bool read_modification(struct map_csi_request *request, struct asn1_bytes parameter)
{
	const struct MapModificationArg__modificationRequestFor_CSI *csi;
	MapModificationArg_t *arg;

	if (asn1_decode(&asn_DEF_MapModificationArg, (void **)&arg, parameter))
		return false;
	csi = arg->modificationRequestFor_CSI;
	if (!csi || csi->requestedCamel_SubscriptionInfo != MapCsiKind_m_CSI || !csi->modifyCSI_State)
		return false;
	request->action = *csi->modifyCSI_State == MapInstruction_activate ? MAP_CSI_ON : MAP_CSI_OFF;
	return read_parties(request, arg->subscriberIdentity.msisdn, &arg->gsmSCF_Address);
}

bool map_read_csi_request(struct map_csi_request *request, const struct tcap_component *invoke)
{
	if (invoke->type != TCAP_INVOKE || invoke->code.form != TCAP_CODE_LOCAL)
		return false;
	if (invoke->code.value == MAP_ANY_TIME_SUBSCRIPTION_INTERROGATION)
		return read_interrogation(request, invoke->parameter);
	return invoke->code.value == MAP_ANY_TIME_MODIFICATION && read_modification(request, invoke->parameter);
}

struct asn1_bytes map_build_csi_result(const struct map_csi_request *request, bool active)
{
	MapCamelSubscriptionInfoOut_t info = { 0 };
	MapMobilityCsiResOut_t result = { 0 };

	ASN1_NEW(info.m_CSI)->serviceKey = SERVICE_KEY;
	if (!put(&info.m_CSI->gsmSCF_Address, map_address_new(request->scf.text)))
		return nothing;
	for (uint8_t code = 0; code < MAP_MM_CODES; code++)
		asn1_set_octets(ASN1_APPEND(&info.m_CSI->mobilityTriggers), &code, 1);
	if (active)
		ASN1_NEW(info.m_CSI->csi_Active);
	if (request->action == MAP_CSI_ASK)
		result.interrogated = &info;
	else
		result.modified = &info;
	return asn1_encode(&asn_DEF_MapMobilityCsiResOut, &result);
}
