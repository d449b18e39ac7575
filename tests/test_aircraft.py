"""An aircraft's file: what fills it, and each ELT's stage."""

import pytest

import eltbridge
from eltbridge.files.dates import months_after, today
from eltbridge.fleet.aircraft import aircraft_file, enter, marks
from eltbridge.store.records import open_store
from support import BY_MARK, SHORT_BURST

pytestmark = pytest.mark.usefixtures("no_printout")


def real(**options):
    return eltbridge.verify(BY_MARK, tester=f"hex:{SHORT_BURST}", **options)


def file(mark="4X-NIV"):
    with open_store() as store:
        return aircraft_file(store, mark, today())


def give(facts, attachments=None):
    with open_store(create=True) as store:
        enter(store, "4X-NIV", facts, attachments)


def steps():
    return [(each.stage, each.next.code) for each in file().elts]


def test_from_application_to_registration():
    give({"operator": {"name": "Dana"}, "elt": [{"serial_number": "004512", "kind": "fixed"}]})
    assert steps() == [(None, "next.apply")]
    give({"applicant": {"date": today()}})
    assert steps() == [("applied", "next.enter_code")]
    give({"elt": [{"number": 1, "code": BY_MARK.lower()}]})
    eltbridge.program(BY_MARK, programmer="sim", tester="sim")
    assert steps() == [("assigned", "next.code")]
    eltbridge.verify(BY_MARK, tester=f"hex:{BY_MARK}")
    assert steps() == [("coded", "next.test")]
    record = real(elt_serial="4512")
    assert steps() == [("proven", "next.register")]
    give({"elt": {1: {"registered_on": str(today()), "confirmation": "ok.pdf"}}}, {"ok.pdf": b"%PDF-"})
    (elt,) = file("4x niv").elts
    assert (elt.stage, elt.proof.record_id, elt.confirmation.name) == ("registered", record.id, "ok.pdf")
    assert elt.proof_due == elt.registration_due == months_after(today(), 24)
    assert (file().job.operator["name"], file().runs[0]["id"]) == ("Dana", record.id)
    with open_store() as store:
        assert [(each["mark"], each["stage"]) for each in marks(store, today())] == [("4X-NIV", "registered")]
    real(elt_serial="9", replaces="4512")
    assert (steps(), file().elts[0].elt.serial_number) == ([("proven", "next.register")], "9")
