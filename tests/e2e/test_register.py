"""REGISTER, as RFC 3261 and RFC 3327 have it."""
import re

import pytest

from harness import icw
from harness.gateway import Gateway
from harness.icw import instructions, new_lines, online, register
from harness.net import wait_for
from harness.sip import Client
from harness.sipp import Sipp, send

A, B = "<sip:a@192.0.2.1>", "<sip:b@192.0.2.2;transport=tcp>"


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    lines = "sip max-expires 7200\nnumbering country-code 1"
    with Gateway(tmp_path_factory.mktemp("register"), lines, icw.USERS) as running:
        yield running


@pytest.fixture
def phone(gateway):
    with Client(gateway) as client:
        yield client


def contacts(response):
    """Each contact with its time in whole minutes."""
    assert response.status == 200, response
    found = (re.fullmatch(r"(.*);expires=(\d+)", contact) for contact in response.all("Contact"))
    return {each[1]: round(int(each[2]) / 60) for each in found}


def test_contacts_are_added_queried_and_removed(phone):
    [line] = new_lines()
    assert contacts(register(phone, line, Contact=f"{A};q=0.5;expires=600, {B}")) == {A + ";q=0.5": 10, B: 60}
    assert contacts(register(phone, line, Contact=A, Expires=999999)) == {A: 120, B: 60}
    assert contacts(register(phone, "+1" + line, Contact=None)) == {A: 120, B: 60}
    assert contacts(register(phone, line, Contact=f"{B};expires=0", Expires=600)) == {A: 120}
    assert contacts(register(phone, line, Contact=B)) == {A: 120, B: 60}
    assert contacts(register(phone, line, Contact="*", Expires=0)) == {}


def test_a_contact_with_headers_is_known_again(phone):
    [line] = new_lines()
    contact = A.replace(">", "?Subject=x>")
    online(phone, line, Contact=contact)
    assert contacts(register(phone, line, Contact=contact, Expires=600)) == {A: 10}
    assert contacts(register(phone, line, Contact=contact, Expires=0)) == {}


def test_a_date_in_expires_counts_as_an_hour(phone):
    [line] = new_lines()
    assert contacts(register(phone, line, Contact=A, Expires="Thu, 01 Dec 2044 16:00:00 GMT")) == {A: 60}


def test_a_path_keeps_its_parameters(phone):
    [line] = new_lines()
    path = "<sip:192.0.2.8;lr>;edge=1, <sip:192.0.2.9;lr>"
    assert online(phone, line, Contact=A, Path=path, Supported="path")["Path"] == path


def test_a_refusal_changes_nothing(gateway, phone):
    [line] = new_lines()
    online(phone, line, Contact=A, Call_ID="one", cseq=10)
    brief = register(phone, line, Contact=f"{B}, {A};expires=1")
    assert (brief.status, brief["Min-Expires"]) == (423, "2")
    assert register(phone, line, Contact="*").status == 400
    assert register(phone, line, Contact=["*", B], Expires=0).status == 400
    assert register(phone, line, Contact="<mailto:a@example.net>").status == 400
    assert register(phone, line, Contact=[B, f"{A};expires=0"], Call_ID="one", cseq=5).status == 500
    assert register(phone, line, Contact="*", Expires=0, Call_ID="one", cseq=5).status == 500
    assert register(phone, line, Contact=[f"<sip:{n}@192.0.2.1>" for n in range(11)]).status == 403
    assert register(phone, "alice").status == 404
    with Client(gateway, "bob", "builder") as bob, Client(gateway, password=None) as nobody:
        assert (register(bob, line).status, register(nobody, line).status) == (403, 401)
    assert contacts(register(phone, line, Contact=None)) == {A: 60}


def test_a_restarted_phone_takes_its_own_place_and_the_oldest_makes_room(phone):
    [line] = new_lines()
    instance = ';+sip.instance="<urn:uuid:1>"'
    online(phone, line, Contact=A + instance)
    assert contacts(register(phone, line, Contact=B + instance)) == {B + instance: 60}
    ten = [f"<sip:{n}@192.0.2.1>" for n in range(10)]
    assert list(contacts(register(phone, line, Contact=ten))) == ten


def test_sipp_registers(tmp_path, gateway):
    [line] = new_lines()

    def request(cseq, credentials):
        return send("REGISTER sip:[remote_ip]:[remote_port] SIP/2.0\n"
                    "Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]\n"
                    f"From: <sip:{line}@example.net>;tag=1\nTo: <sip:{line}@example.net>\nCall-ID: [call_id]\n"
                    f"CSeq: {cseq} REGISTER\nContact: {A}\n{credentials}Content-Length: 0\n\n", retrans=500)
    steps = (request(1, "") + '<recv response="401" auth="true"/>' +
             request(2, "[authentication]\n") + '<recv response="200"/>')
    with Sipp(tmp_path, gateway, steps) as sipp:
        sipp.finish()
    assert "contact sip:a@192.0.2.1, user alice" in gateway.console.run(f"show icw {line}")


def test_a_registration_and_its_path_outlive_a_crash_but_not_its_right(tmp_path):
    [line] = new_lines()
    with icw.network(tmp_path, "state-file {folder}/state.db") as network, Client(network.gateway) as proxy:
        gateway, path = network.gateway, f"<sip:{proxy.sent_by};lr>"
        assert online(proxy, line, Contact=A, Path=path, Require="path", Supported="path")["Path"] == path
        gateway.kill()
        gateway.start()
        with network.call(line, via="scp") as scp:
            invite = proxy.receive("INVITE")
            assert (invite.uri, invite["Route"]) == (A[1:-1], path)
            proxy.answer(invite, 486)
            assert instructions(scp) == ["release 17"]
        gateway.console.configure("no user alice")
        wait_for(lambda: gateway.metric("spirits_icw_registrations") == 0, "the registration to go")
