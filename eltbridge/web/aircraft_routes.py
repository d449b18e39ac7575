"""Routes for an aircraft's file: what is entered in it, and its papers."""

import io
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, request, send_file

from ..files.dates import today
from ..findings import Finding
from ..fleet.aircraft import AircraftFile, EltState, aircraft_file, enter, marks
from ..fleet.job_file import Job
from ..fleet.proposal import propose
from ..message.encoder import DEFAULT_COUNTRY
from ..message.errors import InputError
from ..message.hextext import comparable
from ..papers.confirmation import read_confirmation
from ..rules.catalogue import Catalogue
from ..store import chain
from ..store.records import Store, open_store
from .job_form import Form
from .runner import Runner
from .uploads import Uploads
from .views import MOST_ROWS, View, identity_view, prose
from .wording import chosen_language

_FIELD = re.compile(r"(?:(operator|aircraft|applicant)|(elt|contact)\.(\d))\.(\w+)")


def aircraft_routes(runner: Runner, uploads: Uploads) -> Blueprint:
    routes = Blueprint("aircraft", __name__)

    @routes.post("/aircraft")
    def search() -> View:
        wanted = comparable(Form(request.json).text("text") or "")
        with open_store() as store:
            found = [each for each in marks(store, today()) if wanted in comparable(each["mark"])]
        return {"aircraft": [each | {"due": str(each["due"] or "")} for each in found[:MOST_ROWS]], "total": len(found)}

    @routes.get("/aircraft/file")
    def show() -> View:
        with open_store() as store:
            return _file_view(aircraft_file(store, request.args.get("mark", ""), today()))

    @routes.post("/aircraft/<any(facts, applied, code, registered):what>")
    def change(what: str) -> View:
        form, attachments = Form(request.json), dict[str, bytes]()
        mark, elt = form.text("mark") or "", {"number": form.text("elt")}
        with open_store(create=True) as store:
            file, facts = aircraft_file(store, mark, today()), dict[str, Any](elt=[elt])
            if what == "facts":
                facts = _facts(form, len(file.elts))
            elif what == "applied":
                facts = {"applicant": {"date": str(_for_caai(file).applied_on or today())}}
            elif what == "code":
                elt["code"] = form.assigned().hex_id
            else:
                elt["registered_on"] = form.text("date")
                if form.text("upload"):
                    path = uploads.path(form.text("upload"))
                    elt["confirmation"], attachments[path.name] = path.name, read_confirmation(path)
            enter(store, mark, facts, attachments)
        return {}

    @routes.get("/aircraft/paper/<any(application, registration, bundle, confirmation):kind>")
    def paper(kind: str) -> Response:
        with open_store() as store:
            file = aircraft_file(store, request.args.get("mark", ""), today())
            if kind == "confirmation":
                suffix, content = _attached(file, store, request.args.get("elt", type=int))
            else:
                suffix, content = ".pdf", _render(kind, file, store)
        name = re.sub(r"[^\w.-]", "_", f"{file.mark}-{kind}{suffix}", flags=re.ASCII)
        return send_file(io.BytesIO(content), as_attachment=True, download_name=name)

    return routes


def _attached(file: AircraftFile, store: Store, number: int | None) -> tuple[str, bytes]:
    held = next((each.confirmation for each in file.elts if each.elt.number == number), None)
    if not held or not (content := chain.picture(store.db, held.sha256)):
        raise InputError(Finding("page.no_confirmation"))
    return Path(held.name).suffix, content


def _render(kind: str, file: AircraftFile, store: Store) -> bytes:
    from ..papers import application, registration  # fpdf2 is slow to import.

    if kind == "application":
        job = _for_caai(file)
        return application.render_application(job, propose(job, Catalogue().rulebook("il", DEFAULT_COUNTRY)))
    if kind == "registration":
        return registration.render_registration(_in_service(file), chosen_language())
    from ..papers.bundle import render_bundle

    return render_bundle(file, store, chosen_language())


def _in_service(file: AircraftFile) -> Job:
    return replace(file.job, elts=tuple(each.elt for each in file.elts if each.in_service))


def _for_caai(file: AircraftFile) -> Job:
    if not file.mark.startswith("4X-"):
        raise InputError(Finding("page.not_israeli", mark=file.mark))
    return _in_service(file)


def _facts(form: Form, elts_held: int) -> dict[str, Any]:
    """The form's `elt.0.model` and the like, in a job file's shape."""
    facts: dict[str, Any] = {}
    listed: dict[str, dict[int, dict[str, str]]] = {"elt": {}, "contact": {}}
    for table, many, place, key in (found.groups() for name in form.sent if (found := _FIELD.fullmatch(name))):
        values = facts.setdefault(table, {}) if table else listed[many].setdefault(int(place), {})
        values[key] = form.text(f"{table}.{key}" if table else f"{many}.{place}.{key}") or ""
    elts = [each for place, each in sorted(listed["elt"].items()) if place < elts_held or any(each.values())]
    if not elts:
        raise InputError(Finding("page.no_elt"))
    return facts | {"elt": elts, "contact": [each for each in listed["contact"].values() if any(each.values())]}


def _as_typed(values: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    words = {True: "yes", False: "no", None: ""}
    return {prefix + key: words[v] if isinstance(v, bool | None) else str(v) for key, v in values.items()}


def _file_view(file: AircraftFile) -> View:
    from ..papers.registration import lacking

    form, job = dict[str, str](), file.job
    for name, table in file.facts.items():
        for place, values in enumerate(table) if isinstance(table, list) else [(None, table)]:
            form |= _as_typed(values, f"{name}." if place is None else f"{name}.{place}.")
    return {
        "mark": file.mark,
        "today": str(today()),
        "operator": job.operator["name"],
        "model": f"{job.aircraft['manufacturer']} {job.aircraft['model']}".strip(),
        "form": form,
        "elts": [_elt_view(file, each) for each in file.elts],
        "lacking": [*lacking(_in_service(file)).values()],
        "runs": file.runs,
    }


def _elt_view(file: AircraftFile, state: EltState) -> View:
    elt, view = state.elt, state.to_dict()
    job = {"from_file": file.mark, "aircraft": file.mark, "expect": view["hex_id"], "elt_model": elt.model}
    job |= {key: getattr(elt, key) for key in ("kind", "position_source", "dongle", "replaces")}
    return view | {
        "number": elt.number,
        "model": elt.model,
        "code": elt.code and identity_view(elt.code),
        "trouble": state.trouble and prose(state.trouble),
        "confirmed": bool(state.confirmation),
        "job": _as_typed(job | {"elt_serial": elt.serial_number}),
    }
