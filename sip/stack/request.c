/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/request.h"

#include <stdio.h>

#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/sip_util.h>

#include "sip/stack/internal.h"
#include "sip/stack/transport/datagram.h"
#include "sip/stack/transport/stream.h"
#include "sip/util/memory.h"
#include "sip/util/random.h"

/* All that a response needs of its request. */
struct sip_deferred {
	struct sip_stack *stack;
	struct sip_flow flow; /* where it goes */
	uint64_t key;
	bool remember;
	bool needs_tag;
	bool sips;
	/* `copied` is the Record-Route lines, and then Via, Call-ID, CSeq, From and To, the last without its CRLF. */
	size_t record_route_len;
	char copied[];
};

static void send_response(struct sip_stack *stack, const struct sip_flow *flow, const char *data, size_t len)
{
	if (stack->wire)
		stack->wire(flow, data, len);
	else if (flow->transport == SIP_UDP)
		datagrams_send(stack->datagrams, flow, data, len);
	else if (streams_send(stack->streams, flow, NULL, data, len, NULL) != STREAM_SENT)
		stack_count(stack, STACK_DROPPED_UNSENT);
}

/* RFC 3261, 18.2.2, and RFC 3581. A maddr is ignored: with it anybody could aim our responses at a third party. */
static struct sip_flow response_flow(const struct sip_request *request)
{
	const sip_via_t *via = request->sip->sip_via;
	struct sip_flow flow = request->flow;

	if (flow.transport == SIP_UDP && !via->v_rport &&
	    !(via->v_port && sip_port_parse(&flow.remote.port, via->v_port)))
		flow.remote.port = sip_transport_default_port(SIP_UDP);
	return flow;
}

static bool is_param(const char *param, const char *name)
{
	size_t len = strlen(name);

	return strncasecmp(param, name, len) == 0 && (!param[len] || param[len] == '=');
}

/* With where the request really came from. */
static void add_top_via(struct text *out, const sip_via_t *via, const struct sip_address *source)
{
	char ip[SIP_ADDRESS_SIZE];
	struct sip_address claimed;

	text_join(out, "Via: ", via->v_protocol, " ", via->v_host);
	if (via->v_port)
		text_join(out, ":", via->v_port);
	for (const msg_param_t *param = via->v_params; param && *param; param++) {
		if (is_param(*param, "rport")) {
			text_add(out, ";rport=");
			text_add_decimal(out, source->port);
		} else if (!is_param(*param, "received")) {
			text_join(out, ";", *param);
		}
	}
	if (via->v_rport || !sip_address_parse(&claimed, via->v_host, 0) || !sip_address_same_host(&claimed, source))
		text_join(out, ";received=", sip_address_ip(ip, source));
}

static void add_line(struct text *out, const char *name, const void *header)
{
	if (!header)
		return;
	text_add(out, name);
	text_add_header_value(out, header);
}

static size_t copy_headers(struct text *out, const struct sip_request *request)
{
	const sip_t *sip = request->sip;
	size_t record_route_len;

	for (const sip_record_route_t *route = sip->sip_record_route; route; route = route->r_next) {
		add_line(out, "Record-Route: ", route);
		text_add(out, "\r\n");
	}
	record_route_len = out->len;
	add_top_via(out, sip->sip_via, &request->flow.remote);
	for (const sip_via_t *via = sip->sip_via->v_next; via; via = via->v_next)
		add_line(out, "\r\nVia: ", via);
	add_line(out, "\r\nCall-ID: ", sip->sip_call_id);
	if (sip->sip_cseq) {
		text_add(out, "\r\nCSeq: ");
		text_add_decimal(out, sip->sip_cseq->cs_seq);
		text_join(out, " ", sip->sip_cseq->cs_method_name);
	}
	add_line(out, "\r\nFrom: ", sip->sip_from);
	add_line(out, "\r\nTo: ", sip->sip_to);
	return record_route_len;
}

static struct sip_deferred *prepare(const struct sip_request *request)
{
	struct text *copied = &request->stack->scratch;
	const sip_t *sip = request->sip;
	struct sip_deferred *deferred;
	size_t record_route_len;

	text_truncate(copied, 0);
	record_route_len = copy_headers(copied, request);
	deferred = must_alloc(sizeof(*deferred) + copied->len + 1);
	*deferred = (struct sip_deferred){
		.stack = request->stack,
		.flow = response_flow(request),
		.key = request->key,
		.remember = request->remember && request->flow.transport == SIP_UDP,
		.needs_tag = sip->sip_to && !sip->sip_to->a_tag,
		.sips = sip->sip_request->rq_url->url_type == url_sips,
		.record_route_len = record_route_len,
	};
	memcpy(deferred->copied, copied->data, copied->len + 1);
	return deferred;
}

struct sip_deferred *sip_request_defer(struct sip_request *request)
{
	struct sip_deferred *deferred = prepare(request);

	if (deferred->remember)
		answer_remember(request->stack, request->key, "", 0);
	return deferred;
}

static void write_response(struct text *out, const struct sip_deferred *deferred, const struct sip_reply *reply)
{
	const struct listener *listener = &deferred->stack->listeners.all[deferred->flow.listener];

	text_add(out, "SIP/2.0 ");
	text_add_decimal(out, reply->status);
	text_join(out, " ", sip_status_phrase(reply->status) ?: "Refused", "\r\n",
		  deferred->copied + deferred->record_route_len);
	if (deferred->needs_tag) {
		text_add(out, ";tag=");
		text_add_hex(out, reply->tag ?: deferred->key);
	}
	text_add(out, "\r\n");
	if (reply->in_dialog) {
		text_add_bytes(out, deferred->copied, deferred->record_route_len);
		listener_write_contact(out, listener, deferred->sips);
	}
	if (reply->why) {
		text_join(out, "Warning: 399 ", listener->sent_by, " ");
		text_add_quoted(out, reply->why);
		text_add(out, "\r\n");
	}
	if (reply->body.type)
		text_join(out, "Content-Type: ", reply->body.type, "\r\n");
	text_join(out, reply->headers ?: "", "Content-Length: ");
	text_add_decimal(out, reply->body.len);
	text_add(out, "\r\n\r\n");
	text_add_bytes(out, reply->body.data, reply->body.len);
}

void sip_deferred_reply(struct sip_deferred *deferred, const struct sip_reply *reply)
{
	struct sip_stack *stack = deferred->stack;
	struct text *out = &stack->scratch;

	text_truncate(out, 0);
	write_response(out, deferred, reply);
	if (deferred->remember)
		answer_remember(stack, deferred->key, out->data, out->len);
	send_response(stack, &deferred->flow, out->data, out->len);
	free(deferred);
}

void sip_request_reply(struct sip_request *request, const struct sip_reply *reply)
{
	sip_deferred_reply(prepare(request), reply);
}

void sip_request_authenticated(struct sip_request *request)
{
	request->remember = true;
	if (request->connection)
		streams_trust(request->connection);
}

const char *retry_after_header(char buf[RETRY_AFTER_SIZE])
{
	snprintf(buf, RETRY_AFTER_SIZE, "Retry-After: %u\r\n", (unsigned int)(2 + random_u64() % 9));
	return buf;
}

struct sip_body sip_message_body(const sip_t *sip)
{
	const sip_content_type_t *type = sip->sip_content_type;

	if (!sip->sip_payload || !sip->sip_payload->pl_len)
		return (struct sip_body){ 0 };
	return (struct sip_body){ .type = type ? type->c_type : NULL,
				  .charset = type ? msg_params_find(type->c_params, "charset") : NULL,
				  .data = sip->sip_payload->pl_data,
				  .len = sip->sip_payload->pl_len };
}

/* The first header that is malformed or repeated and that we would act on. Others, such as a bad Date, do no harm. */
static const char *faulty_header(const sip_t *sip)
{
	static const char *const needed[] = {
		"Accept",  "Call-ID", "Contact",      "Content-Length", "Content-Type", "CSeq", "Event",
		"Expires", "From",    "Record-Route", "Require",	"SIP-If-Match", "To",	"Via",
	};

	for (const sip_error_t *error = sip->sip_error; error; error = error->er_next) {
		const msg_hclass_t *class = error->er_common->h_class;
		const char *name = class == sip_error_class ? error->er_name : class->hc_name;

		for (size_t i = 0; name && i < ARRAY_SIZE(needed); i++)
			if (strcasecmp(name, needed[i]) == 0)
				return needed[i];
	}
	if (sip->sip_from && !url_fits_brackets(sip->sip_from->a_url))
		return "From";
	if (sip->sip_to && !url_fits_brackets(sip->sip_to->a_url))
		return "To";
	for (const sip_record_route_t *route = sip->sip_record_route; route; route = route->r_next)
		if (!url_fits_brackets(route->r_url))
			return "Record-Route";
	return NULL;
}

/* The status for a request that cannot be handled, or 0. */
static int find_fault(const sip_t *sip, size_t size_limit, struct text *why)
{
	const char *faulty = faulty_header(sip);
	const char *missing = !sip->sip_from	  ? "From"
			      : !sip->sip_to	  ? "To"
			      : !sip->sip_call_id ? "Call-ID"
			      : !sip->sip_cseq	  ? "CSeq"
						  : NULL;

	if (sip->sip_flags & MSG_FLG_TOOLARGE) {
		text_printf(why, "the message is larger than %zu bytes", size_limit);
		return 413;
	}
	if (strcasecmp(sip->sip_request->rq_version, "SIP/2.0") != 0) {
		text_add(why, "only SIP/2.0 is spoken here");
		return 505;
	}
	if (faulty)
		text_join(why, "the ", faulty, " header is malformed or repeated");
	else if (missing)
		text_join(why, "the ", missing, " header is missing");
	else if (sip->sip_flags & MSG_FLG_TRUNC)
		text_add(why, "the body is shorter than Content-Length");
	else if (sip->sip_flags & MSG_FLG_ERROR)
		text_add(why, "the message is malformed");
	else if (strcmp(sip->sip_cseq->cs_method_name, sip->sip_request->rq_method_name) != 0)
		text_add(why, "CSeq names another method");
	else if (sip_sanity_check(sip) < 0)
		text_add(why, "the Request-URI is malformed");
	return why->len ? 400 : 0;
}

static uint64_t request_key(const sip_t *sip)
{
	uint64_t key = lookup_hash_string(sip->sip_via->v_branch ?: "", sip->sip_cseq ? sip->sip_cseq->cs_seq : 0);

	key = lookup_hash_string(sip->sip_request->rq_method_name, key);
	return sip->sip_call_id ? lookup_hash_string(sip->sip_call_id->i_id, key) : key;
}

static bool repeat_answer(struct sip_request *request)
{
	size_t len;
	const char *answer = answer_find(request->stack, request->key, &len);
	struct sip_flow flow;

	if (!answer)
		return false;
	stack_count(request->stack, STACK_REQUESTS_REPEATED);
	flow = response_flow(request);
	if (len)
		send_response(request->stack, &flow, answer, len);
	return true;
}

void request_receive(struct sip_request *request)
{
	struct sip_stack *stack = request->stack;
	struct text why = { 0 };
	int status;

	stack_count(stack, STACK_REQUESTS_IN);
	/* We accept no INVITE, so an ACK can only be for a refusal. */
	if (request->sip->sip_request->rq_method == sip_method_ack)
		return;
	request->key = request_key(request->sip);
	status = find_fault(request->sip, stack->config->max_message_size, &why);
	if (status) {
		stack_count(stack, status == 413 ? STACK_DROPPED_TOO_LARGE : STACK_DROPPED_MALFORMED);
		sip_request_reply(request, &(struct sip_reply){ .status = status, .why = why.data });
		text_free(&why);
	} else if (!repeat_answer(request) && !dialog_receive(request)) {
		stack->user.request(stack->user.priv, request);
	}
}
