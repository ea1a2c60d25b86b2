"""The flows of 3GPP's presence document, with Kamailio as the CSCFs and as the other domain's presence server."""
import contextlib
import re
import types

import pytest

from harness.dns import NameServer
from harness.gateway import Gateway
from harness.kamailio import Kamailio
from harness.net import own_address
from harness.presence import ListState, frames, pidf, publish, texts
from harness.sip import Client

USER1, TEL = "sip:user1_public1@home1.net", "tel:+1-212-555-1111"
MOBILE, CPIM = "sip:634501@home1.net", "application/cpim-pidf+xml"
USER2, USER3 = "sip:user2_public1@home2.net", "sip:user3_public1@home2.net"
GATEWAY = f"""
sip realm home1.net
sip trusted-peer %(scscf)s
sip trusted-peer %(icscf)s
sip outbound-proxy sip:%(scscf)s
list sip:user1_list1@home1.net
 owner user1_public1
 member 634501
list sip:user2_list1@home2.net
 member 634501
list sip:user1_far@home1.net
 member {USER2}
list sip:user1_farther@home1.net
 member {USER3}
 member 634501
"""
USERS = "user user1_public1\n allow 634501 mobility\nuser owner\n password wonder\n allow 634501 control"
IN_DIALOG = "if (has_totag()) { loose_route(); t_relay(); exit; }"
PCSCF = IN_DIALOG + """
    record_route();
    append_hf("P-Asserted-Identity: $hdr(P-Preferred-Identity)\\r\\n");
    remove_hf("P-Preferred-Identity");
    $du = "sip:%(scscf)s";
    t_relay();
"""
SCSCF = IN_DIALOG + f"""
    record_route();
    remove_hf("Route");
    if ($rU =~ "_public1$") {{
        $du = "sip:%(far)s";
    }} else {{
        append_hf("P-Asserted-Identity: <{TEL}>\\r\\n");
        append_hf("Route: <sip:%(gateway)s;lr>, <sip:orig@%(scscf)s;lr>\\r\\n");
        $du = "sip:%(gateway)s";
        if ($rd == "home2.net") $du = "sip:%(icscf)s";
    }}
    t_relay();
"""
ICSCF = '$du = "sip:%(gateway)s"; t_relay();'
FAR_SETUP = """
loadmodule "xlog.so"
loadmodule "presence.so"
loadmodule "presence_xml.so"
modparam("presence", "subs_db_mode", 0)
modparam("presence", "publ_cache", 2)
modparam("presence", "notifier_processes", 0)
modparam("presence", "server_address", "sip:{address}:5060")
modparam("presence_xml", "force_active", 1)
"""
FAR = """
    xlog("L_ERR", "got $rm to $tu as $hdr(P-Asserted-Identity) for $hdr(Expires)\\n");
    t_newtran();
    if (method == "PUBLISH") handle_publish(); else handle_subscribe();
    t_release();
"""


@pytest.fixture(scope="module")
def ims(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ims")
    at = {name: own_address() for name in ("gateway", "pcscf", "scscf", "icscf", "far")}
    with contextlib.ExitStack() as stack:
        nodes = {name: stack.enter_context(Kamailio(folder, route % at, FAR_SETUP if name == "far" else "", at[name]))
                 for name, route in [("pcscf", PCSCF), ("scscf", SCSCF), ("icscf", ICSCF), ("far", FAR)]}
        gateway = stack.enter_context(Gateway(folder, GATEWAY % at, USERS, address=at["gateway"]))
        gateway.feed(frames("ansi_map_ota.pcap", 14, 15))
        yield types.SimpleNamespace(gateway=gateway, **nodes)


@pytest.fixture
def ue(ims):
    with Client(ims.pcscf, "user1_public1", None) as client:
        client.contact = f"<sip:{client.sent_by};comp=sigcomp>"
        yield client


def subscribe(ue, uri, event="presence", **headers):
    return ue.subscribe(event=event, uri=uri, expires=7200, headers={
        "From": f"<{USER1}>;tag=31415", "P-Preferred-Identity": f"<{USER1}>", "Privacy": "none", "Accept": CPIM,
        "P-Access-Network-Info": "3GPP-UTRAN-TDD; utran-cell-id-3gpp=234151D0FCE11", **headers})


def subscribe_list(ue, uri):
    return subscribe(ue, uri, Supported="eventlist", Accept=f"{CPIM}, application/rlmi+xml, multipart/related")


def hops(message):
    return re.findall(r"SIP/2.0/\w+ ([\d.]+)", " ".join(message.all("Via")))


def test_6_1_2_1_a_watcher_subscribes_to_a_presentity(ims, ue):
    watch = subscribe(ue, MOBILE)
    assert re.findall(r"sip:([\d.]+)", " ".join(watch.response.all("Record-Route"))) == [ims.scscf.address,
                                                                                         ims.pcscf.address]
    assert hops(watch.first) == [ims.pcscf.address, ims.scscf.address, ims.gateway.address]
    assert watch.first.uri == f"sip:{ue.sent_by};comp=sigcomp"
    assert (watch.first["Content-Type"], texts(watch.first.body, ".//p:basic")) == (CPIM, ["open"])


@pytest.mark.parametrize("uri", ["sip:user1_list1@home1.net", "sip:user2_list1@home2.net"],
                         ids=["6_1_3_1_its_own", "6_1_3_2_through_an_icscf"])
def test_a_watcher_subscribes_to_a_list(ims, ue, uri):
    watch = subscribe_list(ue, uri)
    state = ListState(watch.first)
    assert (watch.response["Require"], state.rlmi.get("uri"), state.full) == ("eventlist", uri, True)
    assert state.types == {"application/rlmi+xml", CPIM}
    assert [texts(document, ".//p:basic") for _, _, document in state.members.values()] == [["open"]]
    assert ims.icscf.address not in hops(watch.first)


def test_6_1_4_1_the_list_server_subscribes_in_another_domain(ims, ue):
    with Client(ims.far, password=None) as user2:
        assert publish(user2, USER2, pidf(USER2)).status == 200
    watch = subscribe_list(ue, "sip:user1_far@home1.net")
    state, _, document = ListState(watch.notify()).members[USER2]
    assert (state, texts(document, ".//p:basic")) == ("active", ["open"])
    assert f"got SUBSCRIBE to {USER2} as <{USER1}>, <{TEL}> for" in ims.far.log()


def test_6_3_3_1_a_change_in_another_domain_reaches_the_watcher(ims, ue):
    watch = subscribe_list(ue, "sip:user1_farther@home1.net")
    with Client(ims.far, password=None) as user3:
        assert publish(user3, USER3, pidf(USER3, "<basic>closed</basic>", "<note>On vacation</note>")).status == 200
    state = ListState(watch.notify())
    assert (state.full, list(state.members)) == (False, [USER3])
    assert texts(state.members[USER3][2], ".//p:note") == ["On vacation"]


@pytest.mark.parametrize("resolves", [True, False])
def test_a_subscribe_with_the_host_names_of_the_document(tmp_path, resolves):
    """As table 6.1.2.1-8 has it. A name that does not resolve leaves the address that the request came from."""
    address = own_address()
    vias = ["scscf2.home2.net;branch={branch}", "icscf2_s.home2.net;branch=z9hG4bK2.1",
            "scscf1.home1.net;branch=z9hG4bK3.1", "pcscf1.home1.net;branch=z9hG4bK4.1",
            "[5555::aaa:bbb:ccc:ddd]:1357;comp=sigcomp;branch=z9hG4bK5"]
    route = "<sip:orig@scscf1.home1.net;lr>, <sip:pcscf1.home1.net:7531;lr;comp=sigcomp>"
    contact = "sip:[5555::aaa:bbb:ccc:ddd]:1357;comp=sigcomp"
    with NameServer(tmp_path) as dns, \
            Gateway(tmp_path, f"{dns.line}\nsip realm home1.net\nsip trusted-peer {address}", USERS) as gateway, \
            Client(gateway, password=None, address=address, port=5060) as cscf:
        dns.records["scscf1.home1.net", "A"] = [address] if resolves else []
        watch = cscf.subscribe(event="presence", uri=MOBILE, expires=7200, headers={
            "Via": ", ".join("SIP/2.0/UDP " + via for via in vias), "Record-Route": route, "Contact": f"<{contact}>",
            "Route": "<sip:ps.home2.net;lr>, <sip:scscf2.home2.net;lr>", "P-Asserted-Identity": f"<{USER1}>, <{TEL}>",
            "Privacy": "none", "Accept": CPIM})
    assert " ".join(watch.response.all("Via")).count("SIP/2.0/UDP") == 5 and watch.response["Expires"] == "7200"
    assert (watch.first.uri, ", ".join(watch.first.all("Route"))) == (contact, route)


def test_privacy_hides_a_watcher_from_the_owner(ims, ue):
    subscribe(ue, MOBILE, From=f"<{USER1}>;tag=1")
    subscribe(ue, MOBILE, Privacy="header;critical")
    with Client(ims.gateway, "owner") as owner:
        watchers = texts(owner.subscribe(event="presence.winfo", uri=MOBILE).first.body, ".//w:watcher")
    assert set(watchers) == {USER1, "sip:anonymous@anonymous.invalid"}
