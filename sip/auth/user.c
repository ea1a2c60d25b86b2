/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/user.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include <sofia-sip/url.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#define IDENTITY_MAX 255

/* The form in which identities compare: "user@host", "tel:NUMBER" or a bare name. */
struct identity_key {
	char text[IDENTITY_MAX + 1];
	struct number number; /* as written, if the identity is a telephone number */
};

static const struct value_string right_names[] = {
	{ RIGHT_CALLS, "calls" },
	{ RIGHT_MOBILITY, "mobility" },
	{ RIGHT_CONTROL, "control" },
	{ 0, NULL },
};

static void lower(char *text)
{
	for (; *text; text++)
		*text = tolower((unsigned char)*text);
}

static bool key_of_number(struct identity_key *key, const char *text, const struct numbering *plan)
{
	struct number normal;

	if (number_parse(&key->number, text))
		return false;
	number_normalise(&normal, &key->number, plan);
	snprintf(key->text, sizeof(key->text), "tel:%s", normal.text);
	return true;
}

static bool key_of_sip_uri(struct identity_key *key, const char *text)
{
	char copy[IDENTITY_MAX + 1];
	url_t url = { 0 };

	OSMO_STRLCPY_ARRAY(copy, text);
	if (url_d(&url, copy) < 0 || !url.url_host)
		return false;
	lower((char *)url.url_host);
	snprintf(key->text, sizeof(key->text), "%s%s%s", url.url_user ?: "", url.url_user ? "@" : "", url.url_host);
	return true;
}

static bool identity_key(struct identity_key *key, const char *text, const struct numbering *plan)
{
	key->number.text[0] = '\0';
	if (!*text || strlen(text) > IDENTITY_MAX)
		return false;
	if (strncasecmp(text, "tel:", 4) == 0)
		return key_of_number(key, text, plan);
	if (strncasecmp(text, "sip:", 4) == 0 || strncasecmp(text, "sips:", 5) == 0)
		return key_of_sip_uri(key, text);
	OSMO_STRLCPY_ARRAY(key->text, text);
	lower(strrchr(key->text, '@') ?: key->text);
	return true;
}

static void identity_index(struct identity *identity)
{
	struct users *users = identity->user->users;
	struct identity_key key;

	identity_key(&key, identity->written, &users->plan);
	talloc_free(identity->key);
	identity->key = talloc_strdup(identity, key.text);
	lookup_add(&users->by_identity, &identity->by_key, lookup_hash_string(key.text, 0));
}

static struct identity *identity_find(const struct users *users, const struct identity_key *key)
{
	lookup_for_each(entry, &users->by_identity, lookup_hash_string(key->text, 0)) {
		struct identity *identity = container_of(entry, struct identity, by_key);

		if (strcmp(identity->key, key->text) == 0)
			return identity;
	}
	return NULL;
}

static void identity_free(struct identity *identity)
{
	lookup_del(&identity->user->users->by_identity, &identity->by_key);
	llist_del(&identity->entry);
	talloc_free(identity);
}

static int users_destroy(struct users *users)
{
	lookup_free(&users->by_name);
	lookup_free(&users->by_identity);
	return 0;
}

struct users *users_alloc(void *ctx)
{
	struct users *users = talloc_zero(ctx, struct users);

	OSMO_ASSERT(users);
	INIT_LLIST_HEAD(&users->list);
	talloc_set_destructor(users, users_destroy);
	return users;
}

void users_set_numbering(struct users *users, const struct numbering *plan)
{
	static const struct numbering none;
	struct identity *identity;
	struct user *user;

	if (memcmp(&users->plan, plan ?: &none, sizeof(none)) == 0)
		return;
	users->plan = plan ? *plan : none;
	llist_for_each_entry(user, &users->list, entry) {
		grants_renumber(user->allow);
		grants_renumber(user->route_to);
		llist_for_each_entry(identity, &user->identities, entry) {
			lookup_del(&users->by_identity, &identity->by_key);
			identity_index(identity);
		}
	}
}

struct user *users_find(const struct users *users, const char *name)
{
	lookup_for_each(entry, &users->by_name, lookup_hash_string(name, 0)) {
		struct user *user = container_of(entry, struct user, by_name);

		if (strcmp(user->name, name) == 0)
			return user;
	}
	return NULL;
}

/* Names from another domain count only through an identity line, or where the user's name holds the domain. */
static struct user *users_find_by_key(const struct users *users, struct identity_key *key, const char *realm)
{
	char *at = strrchr(key->text, '@');
	struct user *user;

	if (number_known(&key->number))
		return users_find(users, key->number.text);
	user = users_find(users, key->text);
	if (user || !at || strcasecmp(at + 1, realm) != 0)
		return user;
	*at = '\0';
	user = users_find(users, key->text);
	if (!user && key->text[0] == '+' && key_of_number(key, key->text, &users->plan)) {
		struct identity *identity = identity_find(users, key);

		user = identity ? identity->user : NULL;
	}
	return user;
}

struct user *users_find_identity(const struct users *users, const char *identity, const char *realm)
{
	struct identity_key key;
	struct identity *found;

	if (!identity_key(&key, identity, &users->plan))
		return NULL;
	found = identity_find(users, &key);
	if (found)
		return found->user;
	return users_find(users, identity) ?: users_find_by_key(users, &key, realm);
}

static bool name_valid(const char *name)
{
	for (const char *c = name; *c; c++)
		if (iscntrl((unsigned char)*c))
			return false;
	return *name && strlen(name) <= USER_NAME_MAX;
}

struct user *users_add(struct users *users, const char *name)
{
	struct user *user = users_find(users, name);

	if (user || !name_valid(name))
		return user;
	user = talloc_zero(users, struct user);
	OSMO_ASSERT(user);
	user->users = users;
	user->name = talloc_strdup(user, name);
	user->allow = grants_alloc(user, &users->plan);
	user->route_to = grants_alloc(user, &users->plan);
	INIT_LLIST_HEAD(&user->identities);
	llist_add_tail(&user->entry, &users->list);
	lookup_add(&users->by_name, &user->by_name, lookup_hash_string(name, 0));
	return user;
}

void user_free(struct user *user)
{
	struct identity *identity, *next;

	llist_for_each_entry_safe(identity, next, &user->identities, entry)
		identity_free(identity);
	lookup_del(&user->users->by_name, &user->by_name);
	llist_del(&user->entry);
	talloc_free(user);
}

const char *user_add_identity(struct user *user, const char *identity)
{
	size_t size = strlen(identity) + 1;
	struct identity_key key;
	struct identity *added;

	if (!identity_key(&key, identity, &user->users->plan))
		return "an identity is a sip: URI, a tel: URI or a host name";
	added = identity_find(user->users, &key);
	if (added)
		return added->user == user ? NULL : "another user has that identity";
	added = talloc_zero_size(user, sizeof(*added) + size);
	OSMO_ASSERT(added);
	added->user = user;
	memcpy(added->written, identity, size);
	llist_add_tail(&added->entry, &user->identities);
	identity_index(added);
	return NULL;
}

bool user_remove_identity(struct user *user, const char *identity)
{
	struct identity_key key;
	struct identity *found;

	if (!identity_key(&key, identity, &user->users->plan))
		return false;
	found = identity_find(user->users, &key);
	if (!found || found->user != user)
		return false;
	identity_free(found);
	return true;
}

unsigned int user_rights(const struct user *user, const struct number *normal, bool is_prefix)
{
	return grants_lookup(user->allow, normal, is_prefix);
}

bool user_may_route(const struct user *user, const struct number *line, const struct number *target)
{
	struct number normal_line, normal_target;

	number_normalise(&normal_line, line, &user->users->plan);
	number_normalise(&normal_target, target, &user->users->plan);
	return number_known(target) &&
	       (number_equal(&normal_line, &normal_target) || grants_lookup(user->route_to, &normal_target, false));
}

unsigned int rights_needed(event_set notify, event_set request)
{
	event_set all = notify | request;

	return (all & EVENTS_CALL ? RIGHT_CALLS : 0) | (all & EVENTS_MOBILITY ? RIGHT_MOBILITY : 0) |
	       (request ? RIGHT_CONTROL : 0);
}

const char *right_name(unsigned int rights)
{
	return get_value_string(right_names, rights & -rights);
}

unsigned int right_by_name(const char *name)
{
	int right = get_string_value(right_names, name);

	return right > 0 ? right : 0;
}
