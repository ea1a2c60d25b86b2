/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/map/parties.h"

#include <MapCancelLocationArg.h>
#include <MapDeleteSubscriberDataArg.h>
#include <MapInsertSubscriberDataArg.h>
#include <MapInterrogationArg.h>
#include <MapModificationArg.h>
#include <MapNoteMmEventArg.h>
#include <MapProvideSubscriberInfoArg.h>
#include <MapPurgeMsArg.h>
#include <MapRestoreDataArg.h>
#include <MapSubscriptionInterrogationArg.h>
#include <MapUpdateGprsLocationArg.h>
#include <MapUpdateLocationArg.h>

#include "mapping/map/address.h"
#include "mapping/map/codes.h"

#define ISDN_ADDRESS_MAX 9

static struct map_parties of_update(const MapUpdateLocationArg_t *arg)
{
	return (struct map_parties){ &arg->imsi, .vlr = &arg->vlr_Number, .other = &arg->msc_Number };
}

static struct map_parties of_gprs_update(const MapUpdateGprsLocationArg_t *arg)
{
	return (struct map_parties){ &arg->imsi, .sgsn = &arg->sgsn_Number };
}

static const MapImsi_t *cancelled_imsi(const MapCancelLocationArg_t *arg)
{
	const struct MapCancellation__identity *identity = &arg->choice.version3.identity;

	if (arg->present == MapCancelLocationArg_PR_imsi)
		return &arg->choice.imsi;
	if (arg->present == MapCancelLocationArg_PR_imsi_WithLMSI)
		return &arg->choice.imsi_WithLMSI.imsi;
	if (identity->present == MapCancellation__identity_PR_imsi)
		return &identity->choice.imsi;
	return &identity->choice.imsi_WithLMSI.imsi;
}

static struct map_parties of_purge(const MapPurgeMsArg_t *arg)
{
	const struct MapPurgeMsArg__version3 *v3 = &arg->choice.version3;

	if (arg->present == MapPurgeMsArg_PR_version2)
		return (struct map_parties){ &arg->choice.version2.imsi, .vlr = &arg->choice.version2.vlr_Number };
	return (struct map_parties){ &v3->imsi, .vlr = v3->vlr_Number, .sgsn = v3->sgsn_Number,
				     .location = v3->locationInformation };
}

static struct map_parties of_insertion(const MapInsertSubscriberDataArg_t *arg)
{
	return (struct map_parties){ .imsi = arg->imsi, .msisdn = arg->msisdn };
}

static struct map_parties of_note(const MapNoteMmEventArg_t *arg)
{
	const MapLocationInformation_t *location = arg->locationInformation;

	return (struct map_parties){ &arg->imsi, &arg->msisdn, location ? location->vlr_number : NULL,
				     .location = location };
}

static struct map_parties of_scf_request(const MapSubscriberIdentity_t *identity, const MapAddress_t *scf)
{
	return (struct map_parties){ identity->imsi, identity->msisdn, .other = scf };
}

#define OF_SCF_REQUEST(type, arg) \
	of_scf_request(&((const type *)(arg))->subscriberIdentity, &((const type *)(arg))->gsmSCF_Address)

struct map_parties map_parties(const struct mapper_component *invoke)
{
	const void *arg = invoke->value;

	switch ((enum map_operation)invoke->operation->code) {
	case MAP_UPDATE_LOCATION:
		return of_update(arg);
	case MAP_UPDATE_GPRS_LOCATION:
		return of_gprs_update(arg);
	case MAP_CANCEL_LOCATION:
		return (struct map_parties){ .imsi = cancelled_imsi(arg) };
	case MAP_PURGE_MS:
		return of_purge(arg);
	case MAP_INSERT_SUBSCRIBER_DATA:
		return of_insertion(arg);
	case MAP_NOTE_MM_EVENT:
		return of_note(arg);
	case MAP_DELETE_SUBSCRIBER_DATA:
		return (struct map_parties){ .imsi = &((const MapDeleteSubscriberDataArg_t *)arg)->imsi };
	case MAP_RESTORE_DATA:
		return (struct map_parties){ .imsi = &((const MapRestoreDataArg_t *)arg)->imsi };
	case MAP_PROVIDE_SUBSCRIBER_INFO:
		return (struct map_parties){ .imsi = &((const MapProvideSubscriberInfoArg_t *)arg)->imsi };
	case MAP_ANY_TIME_SUBSCRIPTION_INTERROGATION:
		return OF_SCF_REQUEST(MapSubscriptionInterrogationArg_t, arg);
	case MAP_ANY_TIME_MODIFICATION:
		return OF_SCF_REQUEST(MapModificationArg_t, arg);
	case MAP_ANY_TIME_INTERROGATION:
		return OF_SCF_REQUEST(MapInterrogationArg_t, arg);
	}
	return (struct map_parties){ 0 };
}

static bool size_is_wrong(const OCTET_STRING_t *octets, int least, int most)
{
	return octets && (octets->size < least || octets->size > most);
}

const char *map_check(const struct mapper_component *component)
{
	struct map_parties parties;

	if (component->tcap->type != TCAP_INVOKE)
		return NULL;
	parties = map_parties(component);
	if (component->operation->code != MAP_INSERT_SUBSCRIBER_DATA && !parties.imsi && !parties.msisdn)
		return "it names no subscriber";
	if (size_is_wrong(parties.imsi, MAP_IMSI_MIN, MAP_IMSI_MAX))
		return "an IMSI has 3 to 8 octets";
	if (size_is_wrong(parties.msisdn, 1, ISDN_ADDRESS_MAX) || size_is_wrong(parties.vlr, 1, ISDN_ADDRESS_MAX) ||
	    size_is_wrong(parties.sgsn, 1, ISDN_ADDRESS_MAX) || size_is_wrong(parties.other, 1, ISDN_ADDRESS_MAX))
		return "an ISDN address has 1 to 9 octets";
	if (component->operation->code == MAP_NOTE_MM_EVENT &&
	    size_is_wrong(&((const MapNoteMmEventArg_t *)component->value)->eventMet, 1, 1))
		return "an MM-Code has one octet";
	return NULL;
}
