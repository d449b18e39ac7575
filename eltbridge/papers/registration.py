"""The sheet from which an ELT is registered, and CAAI's copy of it."""

from collections.abc import Mapping

from ..findings import Finding, phrase
from ..fleet.job_file import Elt, Job
from ..message.hextext import grouped
from .form_sheet import FormSheet

_ISRAEL = 428
_LABELS = {
    "code": phrase("Hex ID"),
    "model": phrase("Model"),
    "serial_number": phrase("Serial number"),
    "tac": phrase("Type approval (TAC)"),
    "name": phrase("Name"),
    "address": phrase("Postal address"),
    "telephone": phrase("Telephone"),
    "second_telephone": phrase("Second telephone"),
    "cell_phone": phrase("Cell phone"),
    "email": phrase("E-mail"),
    "registration": phrase("Registration marks"),
    "manufacturer": phrase("Manufacturer"),
    "colour": phrase("Colour"),
    "seats": phrase("Seats"),
    "home_airfield": phrase("Home airfield"),
}


def lacking(job: Job) -> dict[str, str]:
    """What the five parts of AP-1.4.310A 3.5.2 need and the job file lacks: its key there, and its name on paper."""
    found: dict[str, str] = {}

    def need(table: str, part: str, values: Mapping[str, object], *keys: str) -> None:
        for key in keys or values:
            if not values[key]:
                found[f"{table}.{key}"] = Finding("paper.lacks", part=part, field=_LABELS[key])

    for elt in job.elts:
        values = {"code": elt.code, "model": elt.model, "serial_number": elt.serial_number, "tac": _tac(elt)}
        need(f"elt[{elt.number}]", phrase("ELT no. {number}", number=elt.number), values)
    reachable = {**job.operator, "telephone": job.operator["telephone"] or job.operator["cell_phone"]}
    need("operator", phrase("Owner"), reachable, "name", "address", "email", "telephone")
    if not job.contacts:
        found["contact (someone who answers 24 hours a day)"] = phrase("Emergency contacts, 24 hours a day")
    for number, contact in enumerate(job.contacts, 1):
        need(f"contact[{number}]", phrase("Contact no. {number}", number=number), contact, "name", "telephone")
    need("aircraft", phrase("Aircraft"), job.aircraft, "manufacturer", "model", "serial_number", "colour", "seats")
    return found


def missing(job: Job) -> list[str]:
    return list(lacking(job))


def _tac(elt: Elt) -> str:
    return elt.tac or str((elt.code and elt.code.values.get("tac")) or "")


def _israeli(job: Job) -> bool:
    return all(elt.code.country == _ISRAEL for elt in job.elts if elt.code)


def paper_language(job: Job, chosen: str) -> str:
    return chosen or ("he" if _israeli(job) else "en")


def render_registration(job: Job, language: str = "", unconfirmed: bool = False) -> bytes:
    subtitle = Finding("paper.register_in_israel" if _israeli(job) else "paper.register")
    sheet = FormSheet(phrase("ELT 406 registration"), subtitle, paper_language(job, language))
    if unconfirmed:
        sheet.banner(Finding("bundle.unconfirmed"), loud=True)
    if gaps := lacking(job):
        sheet.banner(Finding("paper.missing", gaps=list(gaps.values())))
    for elt in job.elts:
        _elt(sheet, elt)
    owner = {**job.operator, "address": f"{job.operator['address']} {job.operator['postal_code']}"}
    sheet.heading(phrase("Owner"), 20)
    for keys in (("name", "address"), ("telephone", "cell_phone", "email")):
        sheet.boxes(*((_LABELS[key], owner[key]) for key in keys))
    sheet.heading(phrase("Emergency contacts, 24 hours a day"), 10)
    for contact in job.contacts or ({},):
        asked = ("name", "telephone", "second_telephone", "email")
        sheet.boxes(*((_LABELS[key], contact.get(key, "")) for key in asked))
    sheet.heading(phrase("Aircraft description"), 20)
    first = ("registration", "manufacturer", "model", "serial_number")
    sheet.boxes(*((_LABELS[key], job.aircraft[key]) for key in first))
    others = ((_LABELS[key], job.aircraft[key]) for key in ("colour", "seats", "home_airfield"))
    sheet.boxes((phrase("Mode S code (hex)"), job.address or ""), *others)
    return sheet.to_bytes()


def _elt(sheet: FormSheet, elt: Elt) -> None:
    code = elt.code
    sheet.heading(phrase("ELT no. {number}", number=elt.number), 25)
    sheet.paragraph(Finding("paper.coded_as", summary=code.summary) if code else phrase("No code is assigned yet."))
    sheet.boxes(
        (_LABELS["code"], grouped(code.hex_id) if code else ""),
        (phrase("Checksum"), (code and code.checksum) or ""),
        (phrase("Kind"), {phrase("fixed"): elt.kind == "fixed", phrase("portable"): elt.kind == "portable"}),
        codes=2,
    )
    sheet.boxes(
        (_LABELS["model"], elt.model),
        (_LABELS["serial_number"], elt.serial_number),
        (_LABELS["tac"], _tac(elt)),
        (phrase("Battery expires"), str(elt.battery_expires or "")),
    )
    if elt.replaces:
        sheet.paragraph(Finding("history.replaced", serial=elt.replaces))
