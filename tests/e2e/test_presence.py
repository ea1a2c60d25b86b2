"""Presence, PUBLISH, dialog state, watcher information and filters. A refresh fetches the state without the wait."""
import copy
import re
import xml.etree.ElementTree as ElementTree

import pytest

from harness import sim
from harness.baresip import Baresip
from harness.gateway import Gateway
from harness.net import wait_for
from harness.presence import LIST_HEADERS, NS, PIDF, ListState, Schemas, activities, frames, pidf, publish, texts
from harness.sip import Client
from harness.stp import Stp

MOBILE, CALLER = "sip:634501@example.net", "sip:2025550111@example.net"
BASIC, NOTES = "p:tuple/p:status/p:basic", "p:tuple/p:note"
USERS = """
user alice
 password wonder
 allow * calls mobility control
user carol
 password wonder
 allow * calls
user mike
 password wonder
 allow 634501 mobility
"""
TEAM = "list sip:team@example.net\n member 634501 name A & <B>\n member 2025550111\n member sip:bob@example.org"


@pytest.fixture
def gateway(tmp_path):
    with Gateway(tmp_path, "state-file state.db\n" + TEAM, USERS) as running:
        yield running


@pytest.fixture
def alice(gateway):
    with Client(gateway) as client:
        yield client


def register(gateway):
    gateway.feed(frames("ansi_map_ota.pcap", 14, 15))


def call(gateway, first, last):
    """Frame 1 dials, 3 answers and 5 hangs up."""
    gateway.feed(frames("inap_cs1plus_call.pcap", first, last))


def fetch(subscription):
    assert subscription.refresh().status == 200
    return subscription.notify().body


def filter_set(*filters):
    bindings = "".join(f'<ns-binding prefix="{prefix}" urn="{urn}"/>' for prefix, urn in NS.items())
    return (f'<filter-set xmlns="urn:ietf:params:xml:ns:simple-filter"><ns-bindings>{bindings}</ns-bindings>'
            f'{"".join(filters)}</filter-set>')


FILTER_TYPE = {"Content-Type": "application/simple-filter+xml"}


def what(*rules, attributes='id="1"'):
    return f"<filter {attributes}><what>{''.join(rules)}</what></filter>"


def test_a_registration_opens_the_line(gateway, alice):
    watch = alice.subscribe(event="presence", uri=MOBILE)
    assert watch.first["Content-Type"] == "application/pidf+xml"
    assert texts(watch.first.body, BASIC) == []
    register(gateway)
    body = watch.notify().body
    assert texts(body, BASIC) == ["open"]
    assert texts(body, ".//gt:free-text-location") == ["12-6-1"]
    assert texts(body, "p:tuple/p:contact[@priority]") == [MOBILE]
    assert texts(body, ".//caps:audio") == ["true"]
    assert texts(body, ".//gs:subsStatus") == ["NULL"]
    assert texts(body, "p:tuple/p:timestamp")


@pytest.mark.parametrize("uri", ["tel:63-4501;phone-context=example.net", "pres:634501@example.net",
                                 "sip:634501@example.net;user=phone"])
def test_each_kind_of_uri_names_the_line(gateway, alice, uri):
    register(gateway)
    first = alice.subscribe(event="presence", uri=uri, headers={"Accept": "application/cpim-pidf+xml"}).first
    assert first["Content-Type"] == "application/cpim-pidf+xml"
    assert texts(first.body, BASIC) == ["open"]
    assert ElementTree.fromstring(first.body).get("entity") == uri.split(";")[0]


def test_each_right_shows_its_own_part(gateway):
    register(gateway)
    call(gateway, 1, 3)
    with Client(gateway, "carol") as carol, Client(gateway, "mike") as mike:
        hidden = carol.subscribe(event="presence", uri=MOBILE).first.body
        assert b"open" not in hidden and b"12-6-1" not in hidden and b"Registered" not in hidden
        assert activities(carol.subscribe(event="presence", uri=CALLER).first.body) == ["on-the-phone"]
        assert texts(mike.subscribe(event="presence", uri=MOBILE).first.body, BASIC) == ["open"]
        assert mike.try_subscribe(event="presence", uri=CALLER).response.status == 403
        assert mike.try_subscribe(event="dialog", uri=MOBILE).response.status == 403
        assert carol.try_subscribe(event="dialog;call-id=1;to-tag=2", uri=CALLER).response.status == 403
        assert carol.try_subscribe(event="presence.winfo", uri=MOBILE).response.status == 403
        assert publish(carol, MOBILE, pidf(MOBILE)).status == 403
        assert carol.try_subscribe(event="presence", uri="sip:nobody@example.net").response.status == 404


def test_losing_one_right_shows_less_and_losing_both_ends_it(gateway, alice):
    register(gateway)
    watch = alice.subscribe(event="presence", uri=MOBILE)
    gateway.console.configure("user alice", "no allow * mobility")
    assert texts(fetch(watch), BASIC) == []
    gateway.console.configure("user alice", "no allow * calls")
    last = watch.notify()
    assert (last.state, last.body) == ("terminated;reason=rejected", b"")


def test_the_lamp_follows_a_call(gateway, alice):
    watch = alice.subscribe(event="dialog", uri=CALLER)
    assert texts(watch.first.body, "d:dialog") == []
    for version, (first, last, state) in enumerate([(1, 2, "early"), (3, 4, "confirmed"), (5, 9, "terminated")], 1):
        call(gateway, first, last)
        root = ElementTree.fromstring(watch.notify().body)
        assert (root.get("version"), root.get("state")) == (str(version), "full")
        assert root.find("d:dialog[@direction='initiator']/d:state", NS).text == state
        assert root.find(".//d:remote/d:identity", NS).text == "sip:0114402079460123@example.net"
    assert texts(fetch(watch), "d:dialog") == []


@pytest.mark.parametrize("protocol, event", [("inap", "dialog"), ("cap", "dialog"), ("win", "dialog"),
                                             ("cap", "presence")])
def test_in_the_scf_role_a_watcher_has_a_call_reported(tmp_path, protocol, event):
    """The switch reports only what is armed. The call stays in each state for longer than the interval."""
    script = "TAA 2s TA 2s TD" if event == "dialog" else "TAA TA 7s TD"
    lines = "role scf\nnumbering country-code 1"
    with Stp(tmp_path) as stp, stp.gateway(tmp_path, lines) as gateway, Client(gateway) as alice:
        watch = alice.subscribe(event=event, uri="tel:+1-202-555-0143")
        with sim.live(stp, "-p", protocol, "--line", "2025550143", "--script", script) as switch:
            if event == "dialog":
                seen = [texts(watch.notify().body, ".//d:state") for _ in range(3)]
                assert seen == [["early"], ["confirmed"], ["terminated"]]
            else:
                assert [activities(watch.notify().body) for _ in range(2)] == [["on-the-phone"], []]
            switch.finish()
    assert switch.story() == ["TAA", "arm", "continue", "TA", "TD"]
    assert {"TA", "TB", "TD"} <= set(switch.lines[1]["notify"]) and "TNA" not in switch.lines[1]["notify"]


def test_a_restart_keeps_publications_and_puts_lamps_out(gateway, alice):
    etag = publish(alice, CALLER, pidf(CALLER, rest="<note>Back at 3</note>"))["SIP-ETag"]
    call(gateway, 1, 3)
    lamp = alice.subscribe(event="dialog", uri=CALLER)
    team = alice.subscribe(event="presence", uri="sip:team@example.net", headers=LIST_HEADERS)
    assert texts(lamp.first.body, ".//d:state") == ["confirmed"]
    gateway.kill()
    gateway.start()
    root = ElementTree.fromstring(lamp.notify().body)
    assert int(root.get("version")) > 0 and len(root) == 0
    state = ListState(team.notify())
    assert state.full and state.version > 0
    assert texts(state.members[CALLER][2], NOTES) == ["Back at 3"]
    assert publish(alice, CALLER, etag=etag).status == 200


def test_a_publication_is_composed_with_the_network(gateway, alice):
    register(gateway)
    person = ('<dm:person id="p"><rpid:activities><rpid:meeting/><rpid:lunch/></rpid:activities>'
              '<dm:note xml:lang="fr">R\u00e9union &lt;b&gt; &amp; co</dm:note></dm:person>'
              "<gt:location><gt:free-text-location>Mars</gt:free-text-location></gt:location>")
    status = "<basic>closed</basic><gs:subsStatus>NotWilling</gs:subsStatus>"
    first = publish(alice, MOBILE, pidf(MOBILE, status, person))
    assert (first.status, first["Expires"]) == (200, "600")
    watch = alice.subscribe(event="presence", uri=MOBILE)
    body = watch.first.body
    assert (texts(body, BASIC), texts(body, ".//gs:subsStatus")) == (["open"], ["notWilling"])
    assert (activities(body), texts(body, NOTES)) == (["meal", "meeting"], ["R\u00e9union <b> & co"])
    assert b"Mars" not in body

    refreshed = publish(alice, MOBILE, etag=first["SIP-ETag"])
    assert refreshed["SIP-ETag"] != first["SIP-ETag"]
    assert publish(alice, MOBILE, etag=first["SIP-ETag"]).status == 412
    assert activities(fetch(watch)) == ["meal", "meeting"]
    modified = publish(alice, MOBILE, pidf(MOBILE, rest="<note>Free</note>"), refreshed["SIP-ETag"])
    assert texts(fetch(watch), NOTES) == ["Free"]
    assert publish(alice, MOBILE, etag=modified["SIP-ETag"], expires=0).status == 200
    assert texts(fetch(watch), NOTES) == ["Registered"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_a_note_arrives_from_any_encoding(alice, encoding):
    body = pidf(MOBILE, rest="<note>\r\n R\u00e9union </note>").replace("UTF-8", encoding.removesuffix("-sig"))
    assert publish(alice, MOBILE, body.encode(encoding)).status == 200
    assert texts(alice.subscribe(event="presence", uri=MOBILE).first.body, NOTES) == ["R\u00e9union"]


def test_a_bad_publish_is_told_why(alice):
    good = pidf(MOBILE)
    for status, options in [
        (400, {}), (400, {"body": "<presence"}), (400, {"body": "<other/>"}),
        (400, {"body": good.replace("?>", '?><!DOCTYPE presence [<!ENTITY a "b">]>')}),
        (400, {"body": pidf(MOBILE, rest=f"<note>{'x' * 1024}</note>")}),
        (412, {"body": good, "etag": "unknown"}), (415, {"body": good, "headers": {"Content-Type": "text/plain"}}),
        (489, {"body": good, "headers": {"Event": "dialog"}}), (400, {"etag": "one, two"}),
    ]:
        response = publish(alice, MOBILE, **options)
        assert response.status == status and response["Warning"], (options, response)


def test_the_owner_sees_watchers_come_and_go(gateway, alice):
    def watchers(notify):
        root = ElementTree.fromstring(notify.body)
        assert root[0].attrib == {"resource": MOBILE, "package": "presence"}
        return root.get("version"), root.get("state"), [(w.text, w.get("status"), w.get("event")) for w in root[0]]

    with Client(gateway, "carol") as carol, Client(gateway, "mike") as mike:
        forged = {"From": "<sip:boss@example.net>;tag=1", "P-Asserted-Identity": "<sip:boss@example.net>",
                  "Privacy": "id"}
        carols = carol.subscribe(event="presence", uri=MOBILE, headers=forged)
        owner = alice.subscribe(event="presence.winfo", uri=MOBILE)
        assert watchers(owner.first) == ("0", "full", [("sip:carol@example.net", "active", "subscribe")])
        carols.unsubscribe()
        mike.subscribe(event="presence", uri="sip:team@example.net", headers=LIST_HEADERS)
        assert watchers(owner.notify()) == ("1", "partial", [("sip:carol@example.net", "terminated", "timeout"),
                                                             ("sip:mike@example.net", "active", "subscribe")])


def test_the_owner_sees_a_list_let_go_of_the_line(gateway, alice):
    alice.subscribe(event="presence", uri="sip:team@example.net", headers=LIST_HEADERS)
    owner = alice.subscribe(event="presence.winfo", uri=MOBILE)
    assert texts(owner.first.body, ".//w:watcher") == ["sip:alice@example.net"]
    gateway.console.configure("list sip:team@example.net", "no member 634501")
    body = owner.notify().body
    assert b'state="full"' in body and texts(body, ".//w:watcher") == []


def test_a_filter_picks_content_and_lasts_until_it_is_changed(gateway, alice):
    register(gateway)
    only_basic = what("<include>//p:tuple[p:status/p:basic='open']/\n p:status/p:basic</include>")
    watch = alice.subscribe(filter_set(only_basic), "presence", MOBILE, headers=FILTER_TYPE)

    def names(*filters):
        response = watch.refresh(600, filter_set(*filters), FILTER_TYPE) if filters else watch.refresh()
        assert response.status == 200
        body = watch.notify().body
        return [element.tag.split("}")[1] for element in ElementTree.fromstring(body).iter()] if body else []

    assert names() == ["presence", "tuple", "status", "basic"]
    assert "location" in names('<filter id="1" enabled="false"/>')
    assert "location" not in names('<filter id="1" enabled="true"/>')
    assert names(what("<include>//p:contact</include>")) == ["presence", "tuple", "status", "contact"]
    plain_pidf = what(f'<include type="namespace">{PIDF}</include>', "<exclude>//p:note</exclude>",
                      "<exclude>//p:status</exclude>")
    assert names(plain_pidf) == ["presence", "tuple", "status", "basic", "contact", "timestamp"]
    assert names(what("<include>//rpid:mood</include>")) == []
    assert "location" in names('<filter id="1" remove="true"/>')


def test_a_filter_may_name_the_line_in_another_form(gateway, alice):
    for uri, applies in [(MOBILE, True), ("tel:63-4501", True), ("pres:634501@example.net", True), (CALLER, False)]:
        body = filter_set(what("<include>//p:contact</include>", attributes=f'id="1" uri="{uri}"'))
        first = alice.subscribe(body, "presence", f"sip:634501@{gateway.address}", headers=FILTER_TYPE).first
        assert (b"subsStatus" not in first.body) == applies, uri


def test_a_bad_or_costly_filter_is_refused(alice):
    for status, body in [
        (400, "<filter-set"), (488, "<other/>"), (488, filter_set("<filter/>")),
        (488, filter_set(what("<include>//unbound:tuple</include>"))),
        (488, filter_set(what("<include>//[</include>"))),
        (488, filter_set(what("<include>//*[count(//*) > 1]</include>"))),
        (488, filter_set(what("<include>//*[//*[//*]]</include>"))),
        (488, filter_set(what(*["<include>//*</include>"] * 33))),
        (488, filter_set(what(*[f"<include>{'//*' * 170}</include>"] * 8))),
        (488, filter_set(what("<include>//*</include>", attributes=f'id="1" domain="{"x" * 512}"'))),
        (488, filter_set(what("<include>//*</include>"), what("<include>//*</include>", attributes='id="2"'))),
    ]:
        response = alice.try_subscribe(body, "presence", MOBILE, headers=FILTER_TYPE).response
        assert response.status == status and response["Warning"], (body, response)


def patched(document, diff):
    """RFC 5261's operations, with ElementTree's own XPath for the selectors."""
    for operation in diff:
        path = re.sub(r"/(?![\w-]+:)", "/p:", "." + operation.get("sel").removeprefix("*"))
        target, = document.findall(path, NS)
        parent = next((element for element in document.iter() if target in list(element)), None)
        content, kind = copy.deepcopy(list(operation)), operation.tag.split("}")[1]
        if operation.get("pos") == "prepend":
            target[0:0] = content
        else:
            at = list(parent).index(target)
            parent[at + (kind == "add"):at + 1] = content
    return document


def test_accept_chooses_between_whole_and_partial(alice):
    whole, partial = "application/pidf+xml", "application/pidf-diff+xml"
    for accept, chosen in [(f"{whole}, {partial}", partial), (f"{whole}, {partial};q=0.5", whole), ("*/*", whole)]:
        assert alice.subscribe(event="presence", uri=MOBILE, headers={"Accept": accept}).first["Content-Type"] == chosen


def test_partial_notification_adds_up_to_the_whole(gateway, alice):
    publication = publish(alice, MOBILE, pidf(MOBILE, "", "<note>One</note><note>Two</note><note>Three</note>"))
    accept = {"Accept": "application/pidf+xml;q=0.3, application/pidf-diff+xml"}
    watch = alice.subscribe(event="presence", uri=MOBILE, headers=accept)
    held = ElementTree.fromstring(watch.first.body)
    assert (watch.first["Content-Type"], held.get("version")) == ("application/pidf-diff+xml", "1")
    assert held.tag == "{%s}pidf-full" % NS["diff"]
    register(gateway)
    person = '<dm:person id="p"><rpid:activities><rpid:away/></rpid:activities></dm:person>'
    publish(alice, MOBILE, pidf(MOBILE, "", "<note>Two</note>" + person), publication["SIP-ETag"])
    diff = ElementTree.fromstring(watch.notify().body)
    assert (diff.tag, diff.get("version")) == ("{%s}pidf-diff" % NS["diff"], "2")
    assert {operation.tag.split("}")[1] for operation in diff} == {"add", "replace", "remove"}
    whole = ElementTree.fromstring(fetch(watch))
    assert whole.get("version") == "3"
    assert list(map(ElementTree.tostring, patched(held, diff))) == list(map(ElementTree.tostring, whole))


def test_every_body_is_valid_under_its_rfcs_schema(gateway, alice, tmp_path):
    schemas = Schemas(tmp_path)
    only_contact = filter_set(what("<include>//p:contact</include>", "<include>//d:remote</include>"))
    watches = [alice.subscribe(event=event, uri=uri) for uri in (MOBILE, CALLER)
               for event in ("presence", "dialog", "presence.winfo")]
    watches += [alice.subscribe(event="presence", uri=MOBILE, headers={"Accept": "application/pidf-diff+xml"}),
                alice.subscribe(only_contact, "presence", CALLER, headers=FILTER_TYPE)]
    register(gateway)
    call(gateway, 1, 3)
    publish(alice, CALLER, pidf(CALLER, rest='<dm:person id="p"><rpid:activities><rpid:other>x</rpid:other>'
                                '</rpid:activities><dm:note xml:lang="?">n</dm:note></dm:person>'))
    bodies = [watch.first.body for watch in watches]
    bodies += [watches[index].notify().body for index in (0, 2, 3, 4, 5, 6, 7)]
    bodies += [alice.subscribe(only_contact, "dialog", CALLER, headers=FILTER_TYPE).first.body]
    for event in ("presence", "dialog"):
        team = alice.subscribe(event=event, uri="sip:team@example.net", headers=LIST_HEADERS)
        bodies += ListState(team.first).documents
    call(gateway, 4, 9)
    schemas.validate(*bodies, watches[4].notify().body)
    with pytest.raises(AssertionError):
        schemas.validate(bodies[3].replace(b"<status>", b"<note/><status>"))


def test_a_registration_turns_a_contact_online_in_baresip(gateway, tmp_path):
    with Baresip(tmp_path, f"<sip:alice@{gateway.address}>;regint=0;auth_pass=wonder",
                 f"<sip:634501@{gateway.address}>;presence=p2p") as phone:
        wait_for(lambda: gateway.metric("spirits_subscriptions"), "baresip to subscribe")
        assert "Online" not in phone.command("contacts")
        register(gateway)
        wait_for(lambda: "Online" in phone.command("contacts"), "the contact to come online")
