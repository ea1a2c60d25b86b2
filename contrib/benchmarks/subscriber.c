/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The SIP side of the load. A Call-ID starts with the number of its line. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <openssl/evp.h>

#include "contrib/benchmarks/load.h"

#define READS_AT_ONCE 64
#define REMEMBERED (1 << 20)
#define MD5_HEX_SIZE 33

#define BODY_START \
	"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<spirits-event xmlns=\"urn:ietf:params:xml:ns:spirits-1.0\">\n"
#define EVENT(name, party, number)                                                                    \
	"<Event type=\"INDPs\" name=\"" name "\" mode=\"N\"><" party "PartyNumber>" number "</" party \
	"PartyNumber></Event>\n"
#define PERSIST "<Persist xmlns=\"urn:spirits-gw:ext:1\"/>\n"
#define WILDCARDS \
	EVENT("TA", "Called", "*") EVENT("TB", "Called", "*") EVENT("TD", "Called", "*") EVENT("OA", "Calling", "*")

static void transmit(const struct load *load, const char *message, size_t len, const struct sockaddr_in *to)
{
	if (sendto(load->udp, message, len, 0, (const struct sockaddr *)to, sizeof(*to)) < 0)
		die("sendto");
}

static void send_request(const struct load *load, const char *method, long line, int cseq, const char *headers,
			 const char *body)
{
	static unsigned long serial;
	static int process;
	char message[2048];
	int len;

	process = process ?: getpid();
	len = snprintf(
		message, sizeof(message),
		"%s sip:%ld@example.net SIP/2.0\r\nVia: SIP/2.0/UDP %s:5070;branch=z9hG4bK%x.%lx\r\n"
		"Max-Forwards: 70\r\nFrom: <sip:alice@example.net>;tag=%08lx\r\nTo: <sip:%ld@example.net>\r\n"
		"Call-ID: %ld-%08x@%s\r\nCSeq: %d %s\r\nContact: <sip:alice@%s:5070>\r\n%sContent-Length: %zu\r\n\r\n%s",
		method, line, load->local, process, ++serial, line, line, line, process, load->local, cseq, method,
		load->local, headers, strlen(body), body);
	transmit(load, message, len, &load->server_address);
}

void send_subscribe(struct load *load, long number, const char *authorization)
{
	long line = FIRST_LINE + number;
	long expires =
		load->expire_together ? load->expire_together - (now() - load->started) / 1000000 : load->expires;
	bool spirits = strcmp(load->kind, "mwi") != 0;
	char headers[1024], body[1024] = "";

	snprintf(headers, sizeof(headers), "%sExpires: %ld\r\n%s",
		 authorization
			 ?: load->digest ? ""
					 : "P-Asserted-Identity: <sip:alice@example.net>\r\n",
		 expires,
		 spirits ? "Event: spirits-INDPs\r\nContent-Type: application/spirits-event+xml\r\n"
			 : "Event: message-summary\r\n");
	if (spirits)
		snprintf(body, sizeof(body), BODY_START EVENT("TAA", "Called", "%ld") "%s%s</spirits-event>\n", line,
			 strcmp(load->kind, "all") == 0 ? WILDCARDS : "",
			 strcmp(load->kind, "once") == 0 ? "" : PERSIST);
	send_request(load, "SUBSCRIBE", line, authorization ? 2 : 1, headers, body);
}

void send_publish(struct load *load, long number)
{
	send_request(load, "PUBLISH", line_of(load, number), 1,
		     "Expires: 3600\r\nEvent: message-summary\r\nContent-Type: application/simple-message-summary\r\n",
		     "Messages-Waiting: yes\r\n");
}

static const char *md5(char hex[MD5_HEX_SIZE], const char *text)
{
	unsigned char hash[EVP_MAX_MD_SIZE];

	EVP_Digest(text, strlen(text), hash, NULL, EVP_md5(), NULL);
	for (size_t i = 0; i < MD5_HEX_SIZE / 2; i++)
		snprintf(hex + 2 * i, 3, "%02x", hash[i]);
	return hex;
}

static void answer_challenge(struct load *load, const char *response)
{
	const char *call_id = strstr(response, "\nCall-ID: "), *nonce = strstr(response, "nonce=\"");
	char secret[MD5_HEX_SIZE], request[MD5_HEX_SIZE], proof[MD5_HEX_SIZE], text[512];
	int nonce_len;
	long line;

	if (!call_id || !nonce || !load->digest)
		die("an unexpected challenge");
	line = strtol(call_id + strlen("\nCall-ID: "), NULL, 10);
	nonce += strlen("nonce=\"");
	nonce_len = (int)strcspn(nonce, "\"");
	snprintf(text, sizeof(text), "SUBSCRIBE:sip:%ld@example.net", line);
	md5(request, text);
	snprintf(text, sizeof(text), "%s:%.*s:00000001:c:auth:%s", md5(secret, "alice:example.net:wonder"), nonce_len,
		 nonce, request);
	md5(proof, text);
	snprintf(
		text, sizeof(text),
		"Authorization: Digest username=\"alice\", realm=\"example.net\", nonce=\"%.*s\", uri=\"sip:%ld@example.net\", "
		"response=\"%s\", algorithm=MD5, cnonce=\"c\", qop=auth, nc=00000001\r\n",
		nonce_len, nonce, line, proof);
	send_subscribe(load, line - FIRST_LINE, text);
}

static void take_response(struct load *load, const char *response)
{
	long status = strtol(response + strlen("SIP/2.0 "), NULL, 10);

	if (status == 401) {
		answer_challenge(load, response);
		return;
	}
	(load->publishes.count ? &load->publishes : &load->subscribes)->done++;
	load->accepted += status < 300;
	load->refused += status >= 300;
	load->retry_afters += status == 503 && strstr(response, "\nRetry-After: ");
}

size_t write_ok(char *out, const char *request, const char *more_headers)
{
	static const char *const copied[] = { "\r\nVia:", "\r\nFrom:", "\r\nCall-ID:", "\r\nCSeq:", "\r\nTo:" };
	char *end = stpcpy(out, "SIP/2.0 200 OK");

	for (size_t i = 0; i < sizeof(copied) / sizeof(copied[0]); i++) {
		const char *line = strstr(request, copied[i]);

		if (line)
			end = mempcpy(end, line, 2 + strcspn(line + 2, "\r"));
	}
	return stpcpy(stpcpy(end, more_headers), "\r\nContent-Length: 0\r\n\r\n") - out;
}

/* By a hash of its branch. */
static bool is_retransmission(const char *notify)
{
	static uint64_t seen[REMEMBERED];
	uint64_t hash = 0;

	for (const char *c = strstr(notify, "branch=") ?: ""; *c > ' '; c++)
		hash = (hash ^ *c) * 0x100000001b3;
	if (seen[(hash >> 20) % REMEMBERED] == hash)
		return true;
	seen[(hash >> 20) % REMEMBERED] = hash;
	return false;
}

static void take_notify(struct load *load, const char *notify, const struct sockaddr_in *from)
{
	static char answer[MESSAGE_MOST + 64];

	transmit(load, answer, write_ok(answer, notify, ""), from);
	if (is_retransmission(notify))
		return;
	load->notifies++;
	load->ended += strstr(notify, "\nSubscription-State: terminated") != NULL;
	for (const char *event = notify; (event = strstr(event + 1, "<Event "));)
		load->events++;
}

void read_sip(struct load *load)
{
	static char message[MESSAGE_MOST];

	for (int i = 0; i < READS_AT_ONCE; i++) {
		struct sockaddr_in from;
		socklen_t from_len = sizeof(from);
		ssize_t len = recvfrom(load->udp, message, sizeof(message) - 1, MSG_DONTWAIT, (struct sockaddr *)&from,
				       &from_len);

		if (len < 0)
			return;
		message[len] = '\0';
		if (strncmp(message, "SIP/2.0 ", strlen("SIP/2.0 ")) == 0)
			take_response(load, message);
		else
			take_notify(load, message, &from);
	}
}
