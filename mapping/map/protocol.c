/* SPDX-License-Identifier: GPL-3.0-or-later */
/* MAP's operations, errors and parameter formats. */
#include <MapCancelLocationArg.h>
#include <MapDeleteSubscriberDataArg.h>
#include <MapInsertSubscriberDataArg.h>
#include <MapInsertSubscriberDataRes.h>
#include <MapInterrogationArg.h>
#include <MapModificationArg.h>
#include <MapModificationRes.h>
#include <MapNoteMmEventArg.h>
#include <MapPlainRes.h>
#include <MapProvideSubscriberInfoArg.h>
#include <MapPurgeMsArg.h>
#include <MapPurgeMsRes.h>
#include <MapRestoreDataArg.h>
#include <MapSubscriberInfoRes.h>
#include <MapSubscriptionInterrogationArg.h>
#include <MapSubscriptionInterrogationRes.h>
#include <MapUpdateGprsLocationArg.h>
#include <MapUpdateLocationArg.h>
#include <MapUpdateLocationRes.h>

#include "mapping/map/address.h"
#include "mapping/map/map.h"
#include "mapping/map/ordered.h"
#include "mapping/map/parties.h"

#define READ(code, name, argument, result)                                      \
	{                                                                       \
		code, name, &asn_DEF_Map##argument, &asn_DEF_Map##result, false \
	}
#define NAMED(code, name)                    \
	{                                    \
		code, name, NULL, NULL, true \
	}

static const struct operation operations[] = {
	READ(MAP_UPDATE_LOCATION, "updateLocation", UpdateLocationArg, UpdateLocationRes),
	READ(MAP_CANCEL_LOCATION, "cancelLocation", CancelLocationArg, PlainRes),
	READ(MAP_INSERT_SUBSCRIBER_DATA, "insertSubscriberData", InsertSubscriberDataArg, InsertSubscriberDataRes),
	READ(MAP_DELETE_SUBSCRIBER_DATA, "deleteSubscriberData", DeleteSubscriberDataArg, PlainRes),
	READ(MAP_UPDATE_GPRS_LOCATION, "updateGprsLocation", UpdateGprsLocationArg, UpdateLocationRes),
	READ(MAP_RESTORE_DATA, "restoreData", RestoreDataArg, UpdateLocationRes),
	READ(MAP_ANY_TIME_SUBSCRIPTION_INTERROGATION, "anyTimeSubscriptionInterrogation", SubscriptionInterrogationArg,
	     SubscriptionInterrogationRes),
	READ(MAP_ANY_TIME_MODIFICATION, "anyTimeModification", ModificationArg, ModificationRes),
	READ(MAP_PURGE_MS, "purgeMS", PurgeMsArg, PurgeMsRes),
	READ(MAP_PROVIDE_SUBSCRIBER_INFO, "provideSubscriberInfo", ProvideSubscriberInfoArg, SubscriberInfoRes),
	READ(MAP_ANY_TIME_INTERROGATION, "anyTimeInterrogation", InterrogationArg, SubscriberInfoRes),
	READ(MAP_NOTE_MM_EVENT, "noteMM-Event", NoteMmEventArg, PlainRes),
	NAMED(4, "provideRoamingNumber"),
	NAMED(5, "noteSubscriberDataModified"),
	NAMED(6, "resumeCallHandling"),
	NAMED(9, "sendParameters"),
	NAMED(10, "registerSS"),
	NAMED(11, "eraseSS"),
	NAMED(12, "activateSS"),
	NAMED(13, "deactivateSS"),
	NAMED(14, "interrogateSS"),
	NAMED(15, "authenticationFailureReport"),
	NAMED(17, "registerPassword"),
	NAMED(18, "getPassword"),
	NAMED(19, "processUnstructuredSS-Data"),
	NAMED(20, "releaseResources"),
	NAMED(21, "mt-ForwardSM-VGCS"),
	NAMED(22, "sendRoutingInfo"),
	NAMED(24, "sendRoutingInfoForGprs"),
	NAMED(25, "failureReport"),
	NAMED(26, "noteMsPresentForGprs"),
	NAMED(28, "performHandover"),
	NAMED(29, "sendEndSignal"),
	NAMED(30, "performSubsequentHandover"),
	NAMED(31, "provideSIWFSNumber"),
	NAMED(32, "sIWFSSignallingModify"),
	NAMED(33, "processAccessSignalling"),
	NAMED(34, "forwardAccessSignalling"),
	NAMED(35, "noteInternalHandover"),
	NAMED(36, "cancelVcsgLocation"),
	NAMED(37, "reset"),
	NAMED(38, "forwardCheckSS-Indication"),
	NAMED(39, "prepareGroupCall"),
	NAMED(40, "sendGroupCallEndSignal"),
	NAMED(41, "processGroupCallSignalling"),
	NAMED(42, "forwardGroupCallSignalling"),
	NAMED(43, "checkIMEI"),
	NAMED(44, "mt-ForwardSM"),
	NAMED(45, "sendRoutingInfoForSM"),
	NAMED(46, "mo-ForwardSM"),
	NAMED(47, "reportSM-DeliveryStatus"),
	NAMED(48, "noteSubscriberPresent"),
	NAMED(49, "alertServiceCentreWithoutResult"),
	NAMED(50, "activateTraceMode"),
	NAMED(51, "deactivateTraceMode"),
	NAMED(52, "traceSubscriberActivity"),
	NAMED(53, "updateVcsgLocation"),
	NAMED(54, "beginSubscriberActivity"),
	NAMED(55, "sendIdentification"),
	NAMED(56, "sendAuthenticationInfo"),
	NAMED(58, "sendIMSI"),
	NAMED(59, "processUnstructuredSS-Request"),
	NAMED(60, "unstructuredSS-Request"),
	NAMED(61, "unstructuredSS-Notify"),
	NAMED(63, "informServiceCentre"),
	NAMED(64, "alertServiceCentre"),
	NAMED(66, "readyForSM"),
	NAMED(68, "prepareHandover"),
	NAMED(69, "prepareSubsequentHandover"),
	NAMED(72, "ss-InvocationNotification"),
	NAMED(73, "setReportingState"),
	NAMED(74, "statusReport"),
	NAMED(75, "remoteUserFree"),
	NAMED(76, "registerCC-Entry"),
	NAMED(77, "eraseCC-Entry"),
	NAMED(78, "secureTransportClass1"),
	NAMED(79, "secureTransportClass2"),
	NAMED(80, "secureTransportClass3"),
	NAMED(81, "secureTransportClass4"),
	NAMED(83, "provideSubscriberLocation"),
	NAMED(84, "sendGroupCallInfo"),
	NAMED(85, "sendRoutingInfoForLCS"),
	NAMED(86, "subscriberLocationReport"),
	NAMED(87, "ist-Alert"),
	NAMED(88, "ist-Command"),
};

static const struct value_string errors[] = {
	{ 1, "unknownSubscriber" },
	{ 3, "unknownMSC" },
	{ 5, "unidentifiedSubscriber" },
	{ 6, "absentSubscriberSM" },
	{ 7, "unknownEquipment" },
	{ 8, "roamingNotAllowed" },
	{ 9, "illegalSubscriber" },
	{ 10, "bearerServiceNotProvisioned" },
	{ 11, "teleserviceNotProvisioned" },
	{ 12, "illegalEquipment" },
	{ 13, "callBarred" },
	{ 14, "forwardingViolation" },
	{ 15, "cug-Reject" },
	{ 16, "illegalSS-Operation" },
	{ 17, "ss-ErrorStatus" },
	{ 18, "ss-NotAvailable" },
	{ 19, "ss-SubscriptionViolation" },
	{ 20, "ss-Incompatibility" },
	{ 21, "facilityNotSupported" },
	{ 22, "ongoingGroupCall" },
	{ 25, "noHandoverNumberAvailable" },
	{ 26, "subsequentHandoverFailure" },
	{ 27, "absentSubscriber" },
	{ 28, "incompatibleTerminal" },
	{ 29, "shortTermDenial" },
	{ 30, "longTermDenial" },
	{ 31, "subscriberBusyForMT-SMS" },
	{ 32, "sm-DeliveryFailure" },
	{ 33, "messageWaitingListFull" },
	{ 34, "systemFailure" },
	{ 35, "dataMissing" },
	{ 36, "unexpectedDataValue" },
	{ 37, "pw-RegistrationFailure" },
	{ 38, "negativePW-Check" },
	{ 39, "noRoamingNumberAvailable" },
	{ 40, "tracingBufferFull" },
	{ 42, "targetCellOutsideGroupCallArea" },
	{ 43, "numberOfPW-AttemptsViolation" },
	{ 44, "numberChanged" },
	{ 45, "busySubscriber" },
	{ 46, "noSubscriberReply" },
	{ 47, "forwardingFailed" },
	{ 48, "or-NotAllowed" },
	{ 49, "ati-NotAllowed" },
	{ 50, "noGroupCallNumberAvailable" },
	{ 51, "resourceLimitation" },
	{ 52, "unauthorizedRequestingNetwork" },
	{ 53, "unauthorizedLCSClient" },
	{ 54, "positionMethodFailure" },
	{ 58, "unknownOrUnreachableLCSClient" },
	{ 59, "mm-EventNotSupported" },
	{ 60, "atsi-NotAllowed" },
	{ 61, "atm-NotAllowed" },
	{ 62, "informationNotAvailable" },
	{ 71, "unknownAlphabet" },
	{ 72, "ussd-Busy" },
	{ 0, NULL },
};

static bool show(const struct parameter_visitor *visitor, const char *name, const char *text)
{
	if (text && text[0])
		visitor->value(visitor->priv, name, text);
	return text && text[0];
}

bool map_describe_address(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	struct number number;

	return map_address_decode(&number, octets.data, octets.len) && show(visitor, name, number.text);
}

bool map_describe_imsi(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	char imsi[MOBILE_ID_SIZE];

	return map_imsi_decode(imsi, octets.data, octets.len) && show(visitor, name, imsi);
}

bool map_describe_cell(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	char cell[EVENT_CELL_SIZE];

	return map_cell_decode(cell, octets.data, octets.len) && show(visitor, name, cell);
}

static bool describe_mm_code(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	static const struct value_string codes[] = {
		{ 0x00, "location-update-in-same-VLR" },
		{ 0x01, "location-update-to-other-VLR" },
		{ 0x02, "imsi-attach" },
		{ 0x03, "ms-initiated-imsi-detach" },
		{ 0x04, "network-initiated-imsi-detach" },
		{ 0x80, "routeing-area-update-in-same-SGSN" },
		{ 0x81, "routeing-area-update-to-other-SGSN-update-from-new-SGSN" },
		{ 0x82, "routeing-area-update-to-other-SGSN-disconnect-by-detach" },
		{ 0x83, "gprs-attach" },
		{ 0x84, "ms-initiated-gprs-detach" },
		{ 0x85, "network-initiated-gprs-detach" },
		{ 0x86, "network-initiated-transfer-to-ms-not-reachable-for-paging" },
		{ 0, NULL },
	};

	return octets.len == 1 && show(visitor, name, get_value_string_or_null(codes, octets.data[0]));
}

static const struct parameter_format formats[] = {
	{ "MapAddress", map_describe_address },
	{ "MapImsi", map_describe_imsi },
	{ "MapCell", map_describe_cell },
	{ "MapMmCode", describe_mm_code },
	{ NULL, NULL },
};

/* CAP versions 1 and 2 have contexts 50 to 52 under the same arc. */
static bool owns_context(const struct tcap_oid *context)
{
	static const struct tcap_oid arc = TCAP_OID(4, 0, 0, 1, 0);

	return context->len == arc.len + 2 && tcap_oid_starts_with(context, &arc) &&
	       (context->octets[arc.len] < 50 || context->octets[arc.len] > 52);
}

const struct protocol map_protocol = {
	.variant = TCAP_ITU,
	.operations = operations,
	.n_operations = ARRAY_SIZE(operations),
	.errors = errors,
	.formats = formats,
	.owns_context = owns_context,
	.check = map_check,
	.receive = map_receive,
	.closed = map_closed,
	.returned = map_returned,
};

/* Before main(), since arguments are also decoded without a mapper. */
__attribute__((constructor)) static void prepare_ordered_types(void)
{
	ordered_type_skip_unknown(&asn_DEF_MapUpdateLocationArg);
	ordered_type_skip_unknown(&asn_DEF_MapUpdateGprsLocationArg);
	ordered_type_skip_unknown(&asn_DEF_MapRestoreDataArg);
	ordered_type_skip_unknown(&asn_DEF_MapImsiWithLmsi);
	ordered_type_skip_unknown(&asn_DEF_MapCancellation);
	ordered_type_skip_unknown(&asn_DEF_MapPurgeVersion2);
	ordered_type_skip_unknown(&asn_DEF_MapSubscriberInfoRes);
}
