"""The application for codes, in the order of CAAI's form AWF-1.4.310A."""

from collections.abc import Sequence

from ..fleet.job_file import MAX_ELTS, Job
from ..fleet.proposal import Proposal
from ..message.address import octal
from ..message.hextext import grouped
from .form_sheet import FormSheet, ticked

PROPOSAL_MARK = "PROPOSAL, until CAAI assigns it"


def render_application(job: Job, proposals: Sequence[Proposal]) -> bytes:
    subtitle = (
        "The applicant's details, in the order of form AWF-1.4.310A. This sheet is not issued or approved by CAAI."
    )
    sheet = FormSheet("Application for a Mode S and ELT 406 code", subtitle, "he")
    _operator_and_aircraft(sheet, job)
    _request(sheet, job)
    _codes(sheet, job, proposals)
    return sheet.to_bytes()


def _operator_and_aircraft(sheet: FormSheet, job: Job) -> None:
    operator, aircraft = job.operator, job.aircraft
    sheet.section("Operator's details")
    sheet.row(("Private", ticked(job.private, Yes=True, No=False)), ("Name of operator", operator["name"]))
    sheet.row(("Address", operator["address"]), ("Postal code", operator["postal_code"]))
    sheet.row(("Telephone", operator["telephone"]), ("Fax", operator["fax"]))
    sheet.row(("Cell phone", operator["cell_phone"]), ("E-mail", operator["email"]))
    sheet.section("Aircraft description")
    sheet.row(("Registration marks", aircraft["registration"]), ("Manufacturer", aircraft["manufacturer"]))
    sheet.row(
        ("Airframe serial number", aircraft["serial_number"]),
        ("Model designation", aircraft["model"]),
        ("Transponder model", aircraft["transponder"]),
    )


def _request(sheet: FormSheet, job: Job) -> None:
    sheet.section("ELT 406 code request")
    columns = []
    for number, elt in enumerate([*job.elts, *[None] * (MAX_ELTS - len(job.elts))], 1):
        kinds = {"Fixed": "fixed"} if number == 1 or (elt and elt.kind == "fixed") else {}
        columns.append(
            (
                (f"ELT no. {number}", ticked(elt and elt.kind, **kinds, Mobile="portable")),
                ("Serial number", elt.serial_number if elt else ""),
                ("Model", elt.model if elt else ""),
                ("Connected to FMS/GPS", ticked(elt and elt.position_source, Yes=True, No=False)),
            )
        )
    for cells in zip(*columns, strict=True):
        sheet.row(*cells, height=9.5)
    day = str(job.applied_on or "")
    sheet.row(
        ("Name in block letters", job.applicant.upper()), ("Date", day), ("Signature of applicant", ""), height=13
    )


def _codes(sheet: FormSheet, job: Job, proposals: Sequence[Proposal]) -> None:
    sheet.section("Codes, for CAAI to confirm or replace")
    address = job.address or ""
    sheet.row(("Mode S code (hex)", address), ("Mode S code (octal)", address and octal(address)), codes=2)
    for elt, (code, _) in zip(job.elts, proposals, strict=True):
        standing = "Assigned, as the job file states" if elt.code else PROPOSAL_MARK if code else "No code fits"
        meaning = f"{'' if elt.code else 'Proposed: '}by {code.identity}" if code else ""
        sheet.row((f"ELT no. {elt.number}", grouped(code.hex_id) if code else ""), (standing, meaning), codes=1)
    for elt, proposal in zip(job.elts, proposals, strict=True):
        if proposal.remark:
            sheet.paragraph(f"ELT no. {elt.number}: {proposal.remark}")
    sheet.section("For CAAI's use")
    sheet.row(("Name in block letters", ""), ("Date", ""), ("Signature", ""), ("Database updated", "[_]"), height=13)
