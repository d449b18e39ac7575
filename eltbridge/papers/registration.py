"""The sheet from which an ELT is registered, and CAAI's copy of it."""

from ..fleet.job_file import Elt, Job
from ..message.countries import describe_country
from ..message.hextext import grouped
from .form_sheet import FormSheet

_ISRAEL = 428


def missing(job: Job) -> list[str]:
    """What the five parts of AP-1.4.310A 3.5.2 need and the job file lacks, by its key."""
    operator, aircraft = job.operator, job.aircraft
    needed: dict[str, object] = {}
    for elt in job.elts:
        key = f"elt[{elt.number}]"
        needed |= {f"{key}.code": elt.code, f"{key}.model": elt.model, f"{key}.serial_number": elt.serial_number}
        needed[f"{key}.tac"] = _tac(elt)
    needed |= {f"operator.{key}": operator[key] for key in ("name", "address", "email")}
    needed["operator.telephone"] = operator["telephone"] or operator["cell_phone"]
    needed["contact (someone who answers 24 hours a day)"] = job.contacts
    for number, contact in enumerate(job.contacts, 1):
        needed |= {f"contact[{number}].{key}": contact[key] for key in ("name", "telephone")}
    needed |= {
        f"aircraft.{key}": aircraft[key] for key in ("manufacturer", "model", "serial_number", "colour", "seats")
    }
    return [key for key, value in needed.items() if not value]


def _tac(elt: Elt) -> str:
    return elt.tac or str((elt.code and elt.code.values.get("tac")) or "")


def render_registration(job: Job) -> bytes:
    israeli = all(elt.code.country == _ISRAEL for elt in job.elts if elt.code)
    subtitle = (
        "Enter these at 406registration.com, and send CAAI a copy [AP-1.4.310A 3.5]. Renew every two years."
        if israeli
        else "Enter these in the beacon registry of the country in the code."
    )
    sheet = FormSheet("ELT 406 registration", subtitle, "he" if israeli else "en")
    if lacking := missing(job):
        sheet.paragraph(f"MISSING from the job file: {', '.join(lacking)}.", bold=True)
    for elt in job.elts:
        _elt(sheet, elt)
    operator, aircraft = job.operator, job.aircraft
    sheet.section("Owner")
    sheet.row(("Name", operator["name"]), ("Address", f"{operator['address']} {operator['postal_code']}"))
    sheet.row(
        ("Telephone", operator["telephone"]), ("Cell phone", operator["cell_phone"]), ("E-mail", operator["email"])
    )
    sheet.section("Emergency contacts, 24 hours a day")
    for contact in job.contacts or ({},):
        labels = {"name": "Name", "telephone": "Telephone", "second_telephone": "Second telephone", "email": "E-mail"}
        sheet.row(*((label, contact.get(key, "")) for key, label in labels.items()))
    sheet.section("Aircraft description", 21)
    sheet.row(
        ("Registration marks", aircraft["registration"]),
        ("Manufacturer", aircraft["manufacturer"]),
        ("Model designation", aircraft["model"]),
        ("Airframe serial number", aircraft["serial_number"]),
    )
    sheet.row(
        ("Mode S code (hex)", job.address or ""),
        ("Colour", aircraft["colour"]),
        ("Seats", aircraft["seats"]),
        ("Home airfield", aircraft["home_airfield"]),
    )
    return sheet.to_bytes()


def _elt(sheet: FormSheet, elt: Elt) -> None:
    code = elt.code
    sheet.section(f"ELT no. {elt.number}", 21)
    identity = f"{describe_country(code.country)}, {code.identity}" if code else "Not assigned yet"
    sheet.row(
        ("Hex ID", grouped(code.hex_id) if code else ""),
        ("Checksum", (code and code.checksum) or ""),
        ("Coding", identity),
        codes=2,
    )
    model = ", ".join(filter(None, (elt.model, elt.kind)))
    sheet.row(
        ("Model", model),
        ("Serial number", elt.serial_number),
        ("TAC", _tac(elt)),
        ("Battery expires", str(elt.battery_expires or "")),
        *([("Replaces", elt.replaces)] if elt.replaces else []),
    )
