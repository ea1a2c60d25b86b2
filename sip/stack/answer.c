/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A server transaction would hold 11 kB for 32 s. All that is needed of it is the response, and only over UDP. */
#include <osmocom/core/utils.h>

#include "sip/stack/internal.h"
#include "sip/util/memory.h"

#define ANSWERS_MOST 32768
#define ANSWER_SIZE_MOST 4096

struct answer {
	struct lookup_entry entry;
	struct llist_head age;
	int64_t expires;
	size_t len;
	char response[];
};

static struct answer *answer_by_key(const struct sip_stack *stack, uint64_t key)
{
	struct lookup_entry *entry = lookup_first(&stack->answers, key);

	return entry ? container_of(entry, struct answer, entry) : NULL;
}

static struct answer *oldest(struct sip_stack *stack)
{
	return llist_first_entry_or_null(&stack->answers_by_age, struct answer, age);
}

static void forget(struct sip_stack *stack, struct answer *answer)
{
	if (!answer)
		return;
	lookup_del(&stack->answers, &answer->entry);
	llist_del(&answer->age);
	free(answer);
}

static void forget_until(struct sip_stack *stack, int64_t now)
{
	struct answer *answer, *next;

	llist_for_each_entry_safe(answer, next, &stack->answers_by_age, age) {
		if (answer->expires > now)
			break;
		forget(stack, answer);
	}
}

static void expire(struct sip_timer *timer)
{
	struct sip_stack *stack = container_of(timer, struct sip_stack, answers_expiry);

	forget_until(stack, monotonic_now());
	if (stack->answers.count)
		sip_timer_start(stack, timer, stack_t1(stack));
}

void answer_remember(struct sip_stack *stack, uint64_t key, const char *response, size_t len)
{
	struct answer *answer = answer_by_key(stack, key);

	if (!answer && stack->answers.count >= ANSWERS_MOST)
		answer = oldest(stack);
	forget(stack, answer);
	if (len > ANSWER_SIZE_MOST)
		return;
	answer = must_alloc(sizeof(*answer) + len);
	answer->expires = monotonic_now() + stack_transaction_timeout(stack);
	answer->len = len;
	memcpy(answer->response, response, len);
	lookup_add(&stack->answers, &answer->entry, key);
	llist_add_tail(&answer->age, &stack->answers_by_age);
	if (!sip_timer_running(&stack->answers_expiry))
		sip_timer_start(stack, &stack->answers_expiry, stack_transaction_timeout(stack));
}

const char *answer_find(const struct sip_stack *stack, uint64_t key, size_t *len)
{
	const struct answer *answer = answer_by_key(stack, key);

	if (!answer)
		return NULL;
	*len = answer->len;
	return answer->response;
}

void answers_init(struct sip_stack *stack)
{
	INIT_LLIST_HEAD(&stack->answers_by_age);
	stack->answers_expiry.fire = expire;
}

void answers_free(struct sip_stack *stack)
{
	forget_until(stack, SIP_NEVER);
	lookup_free(&stack->answers);
}
