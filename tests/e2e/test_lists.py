"""Resource lists, with one small SIP client as the watcher, the outbound proxy and the other domain's server."""
import json
import re

import pytest

from harness import tree
from harness.gateway import Gateway
from harness.net import own_address
from harness.presence import LIST_HEADERS, NS, ListState, frames, pidf, texts
from harness.sip import Client

TEAM, BOB = "sip:team@example.net", "sip:bob@example.org"
MOBILE, CALLER = "sip:634501@example.net", "sip:2025550111@example.net"
USERS = """
user alice
 password wonder
 allow 634501 mobility
 allow 202555* calls
user eve
 password wonder
"""
LISTS = f"""
list {TEAM}
 member 634501 name Front desk
 member tel:202-555-0111
 member 303 555 0100
 member sip:634501@example.net
list sip:private@example.net
 owner bob
list sip:far@example.net
 member {BOB}
"""
LARGE = f"list {TEAM}\n" + "".join(f" member {2025550000 + index}\n" for index in range(500))


@pytest.fixture
def world(tmp_path):
    address = own_address()
    with Gateway(tmp_path, f"sip outbound-proxy sip:{address}:5070\n" + LISTS, USERS) as gateway, \
            Client(gateway, address=address, port=5070) as alice:
        yield gateway, alice


def watch(client, uri=TEAM, event="presence"):
    return client.subscribe(event=event, uri=uri, headers=LIST_HEADERS)


def fetch(subscription):
    subscription.refresh()
    return ListState(subscription.notify())


class Served:
    """The other domain's end of a subscription that the gateway made."""

    def __init__(self, server, expires=600):
        self.server, self.cseq = server, 0
        self.request = self.accept(expires)

    def accept(self, expires=600):
        request = self.server.receive("SUBSCRIBE")
        self.server.answer(request, headers={"Expires": expires, "Contact": self.server.contact}, tag="far")
        return request

    def notify(self, body="", state="active", content_type="application/pidf+xml"):
        self.cseq += 1
        headers = {"From": self.request["To"] + ";tag=far", "To": self.request["From"], "Event": self.request["Event"],
                   "Call-ID": self.request["Call-ID"], "Subscription-State": state, "Content-Type": content_type}
        target = re.search("<(.*)>", self.request["Contact"])[1]
        return self.server.request("NOTIFY", target, headers, body, self.cseq).status


def test_who_may_subscribe(world):
    gateway, alice = world
    plain = alice.try_subscribe(event="presence", uri=TEAM).response
    assert (plain.status, plain["Require"]) == (421, "eventlist")
    private = alice.try_subscribe(event="presence", uri="sip:private@example.net", headers=LIST_HEADERS)
    assert private.response.status == 403
    with Client(gateway, "eve") as eve:
        assert eve.try_subscribe(event="presence", uri=TEAM, headers=LIST_HEADERS).response.status == 403


def test_full_state_and_then_only_changes(world):
    gateway, alice = world
    team = watch(alice)
    first = ListState(team.first)
    assert team.response["Require"] == alice.exchange(alice.last_sent)["Require"] == "eventlist"
    assert (first.version, first.full) == (0, True)
    assert {uri: member[:2] for uri, member in first.members.items()} == {
        MOBILE: ("active", None), "tel:202-555-0111": ("active", None),
        "sip:3035550100@example.net": ("terminated", "rejected")}
    assert first.rlmi.find("l:resource/l:name", NS).text == "Front desk"
    gateway.feed(frames("ansi_map_ota.pcap", 14, 15))
    change = ListState(team.notify())
    assert (change.version, change.full, list(change.members)) == (1, False, [MOBILE])
    assert texts(change.members[MOBILE][2], ".//p:basic") == ["open"]
    last = ListState(team.unsubscribe())
    assert (last.version, last.full, len(last.members)) == (2, True, 3)
    assert team.response["Require"] == "eventlist"


def test_a_list_follows_the_configuration(world):
    gateway, alice = world
    team = watch(alice, event="dialog")
    gateway.console.configure(f"list {TEAM}", "member 2025550199")
    state = ListState(team.notify())
    assert state.full and state.members["sip:2025550199@example.net"][0] == "active"
    assert state.members[MOBILE][:2] == ("terminated", "rejected")
    gateway.console.configure(f"no list {TEAM}")
    last = team.notify()
    assert last.state == "terminated;reason=noresource"
    assert (ListState(last).version, ListState(last).members) == (state.version + 1, {})


@pytest.mark.parametrize("options", [{"transport": "tcp"}, {"listen_tcp": True}], ids=["tcp", "udp_then_tcp"])
def test_500_lamps_over_tcp(tmp_path, options):
    with Gateway(tmp_path, LARGE) as gateway, Client(gateway, **options) as alice:
        team = watch(alice, event="dialog")
        assert len(ListState(team.first).members) == 500
        gateway.feed(frames("inap_cs1plus_call.pcap", 1, 1))
        change = ListState(team.notify())
        assert list(change.members) == [CALLER]
        assert texts(change.members[CALLER][2], ".//d:state") == ["early"]


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_list_that_is_too_large_comes_in_parts(tmp_path, transport):
    with Gateway(tmp_path, LARGE) as gateway, Client(gateway, transport=transport) as alice:
        team = alice.try_subscribe(event="presence", uri=TEAM, headers=LIST_HEADERS)
        if transport == "tcp":
            team.notify(513)
        version = -1
        for _ in range(2):
            state, version = ListState(team.notify()), version + 1
            members = state.members
            assert (state.version, state.full, len(members)) == (version, True, 500)
            while not all(document for _, _, document in members.values()):
                state, version = ListState(team.notify()), version + 1
                assert (state.version, state.full) == (version, False)
                members.update(state.members)
            assert alice.quiet()
            team.refresh()


def test_what_a_large_list_may_cost_is_bounded(tmp_path):
    def with_filter(length):
        body = ('<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter"><filter id="1"><what>'
                f'{"<include>//nothing</include>" * length}</what></filter></filter-set>')
        headers = {**LIST_HEADERS, "Content-Type": "application/simple-filter+xml"}
        return alice.try_subscribe(body, "dialog", TEAM, headers=headers)

    with Gateway(tmp_path, "sip limit subscriptions 400\n" + LARGE, USERS.replace("202555*", "303*")) as gateway, \
            Client(gateway, transport="tcp") as alice:
        assert with_filter(20).response.status == 488
        watches = [with_filter(5) for _ in range(5)]
        assert [each.response.status for each in watches] == [200, 200, 200, 200, 503]
        watches[0].notify()
        watches[0].unsubscribe()
        assert with_filter(5).response.status == 200


def test_a_wish_for_privacy_is_passed_on(world):
    _, alice = world
    alice.subscribe(event="presence", uri="sip:far@example.net", headers={**LIST_HEADERS, "Privacy": "id"})
    request = Served(alice).request
    assert (request["Privacy"], request["P-Asserted-Identity"]) == ("id", "<sip:alice@example.net>")
    assert "alice" not in request["From"]
    assert not request["Supported"]  # so no list server takes it, and lists cannot loop


def test_a_member_elsewhere_is_subscribed_to_refreshed_and_ended(world):
    _, alice = world
    subscription = watch(alice, "sip:far@example.net")
    assert ListState(subscription.first).members[BOB][0] == "pending"
    served = Served(alice, expires=1)
    assert (served.request.uri, served.request["P-Asserted-Identity"]) == (BOB, "<sip:alice@example.net>")
    assert served.notify("<presence") == 400
    assert served.notify(pidf(BOB, rest="<unbound:note/>")) == 400
    assert served.notify(pidf(BOB, rest="<note/>" * 2000)) == 400
    assert served.notify(pidf(BOB)) == 200
    assert served.accept()["Call-ID"] == served.request["Call-ID"]
    assert texts(fetch(subscription).members[BOB][2], ".//p:basic") == ["open"]
    assert served.accept()["Expires"] != "0"
    subscription.unsubscribe()
    assert served.accept(0)["Expires"] == "0"
    assert served.notify(state="terminated;reason=timeout") == 200


def test_a_member_elsewhere_outlasts_a_reload_and_a_restart(tmp_path):
    address = own_address()
    lines = f"state-file state.db\nsip outbound-proxy sip:{address}:5070\n" + LISTS
    with Gateway(tmp_path, lines, USERS) as gateway, Client(gateway, address=address, port=5070) as alice:
        subscription = watch(alice, "sip:far@example.net", "dialog")
        served = Served(alice)
        assert served.notify() == 200
        assert ListState(subscription.notify()).members[BOB][0] == "active"
        gateway.reload()
        assert alice.quiet()
        gateway.stop()
        gateway.start()
        assert ListState(subscription.notify()).members[BOB][0] == "pending"
        assert served.notify() == 481
        served = Served(alice)
        assert served.notify() == 200
        assert ListState(subscription.notify()).members[BOB][0] == "active"
        gateway.write_config(lines.replace(f"member {BOB}", "member 2025550111"), USERS)
        gateway.reload()
        assert served.accept(0)["Expires"] == "0"
        assert list(ListState(subscription.notify()).members) == [CALLER]


def test_members_compare_in_their_international_form(tmp_path):
    lines = f"numbering country-code 1\nlist {TEAM}\n member +1 202 555 0111\n member 2025550111\n member 3035550100"
    with Gateway(tmp_path, lines, USERS) as gateway, Client(gateway) as alice:
        team = watch(alice, event="dialog")
        assert [state for state, _, _ in ListState(team.first).members.values()] == ["active", "terminated"]
        gateway.feed(frames("inap_cs1plus_call.pcap", 1, 1))
        assert list(ListState(team.notify()).members) == ["sip:+12025550111@example.net"]


@pytest.mark.parametrize("status, reason", [(403, "rejected"), (404, "noresource"), (503, "probation")])
def test_the_other_domain_refuses(world, status, reason):
    _, alice = world
    subscription = watch(alice, "sip:far@example.net", "dialog")
    alice.answer(alice.receive("SUBSCRIBE"), status)
    assert ListState(subscription.notify()).members[BOB][:2] == ("terminated", reason)
    if reason == "probation":
        assert Served(alice).notify() == 200
        assert ListState(subscription.notify()).members[BOB][0] == "active"


def test_partial_dialog_documents_from_elsewhere_are_made_whole(world):
    def document(version, state, dialogs):
        inside = "".join(f'<dialog id="{name}"><state>{state}</state></dialog>' for name, state in dialogs.items())
        attributes = f'xmlns="{NS["d"]}" version="{version}" state="{state}" entity="{BOB}"'
        return f"<dialog-info {attributes}>{inside}</dialog-info>"

    _, alice = world
    subscription = watch(alice, "sip:far@example.net", "dialog")
    served = Served(alice)
    for body in (document(0, "full", {"a": "early", "b": "early"}), document(1, "partial", {"a": "confirmed"})):
        assert served.notify(body, content_type="application/dialog-info+xml") == 200
    whole = fetch(subscription).members[BOB][2]
    assert b'state="full"' in whole and texts(whole, ".//d:state") == ["confirmed", "early"]


def test_spirits_watch_shows_presence_dialogs_and_lists(tmp_path):
    def poll(key, *options):
        done = tree.spirits("watch", "-s", gateway.address, "-u", "alice", "--json", "--expires", 0, *options,
                            input=b"wonder")
        return [json.loads(line).get(key) for line in done.stdout.splitlines()]

    with Gateway(tmp_path, LISTS, USERS) as gateway:
        gateway.feed(frames("ansi_map_ota.pcap", 14, 15))
        gateway.feed(frames("inap_cs1plus_call.pcap", 1, 3))
        assert poll("status", "--presence", "634501") == ["open"]
        assert poll("state", "--dialog", "2025550111") == ["confirmed"]
        assert poll("note", "--presence", "--list", TEAM) == [None, "Registered", "On the phone"]
