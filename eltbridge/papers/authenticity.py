"""Checks a printout on its own: its signature, and the Record inside it. Needs no store and no network."""

import contextlib
import hashlib
import io
import json
import logging
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..bench.checks import check_bursts, check_proof
from ..bench.grading import grade
from ..bench.record import Record, Verdict
from ..files.text import read_whole
from ..findings import Finding, phrase
from ..message.errors import InputError
from ..rules.check import Status
from .signing import fingerprint_of

with warnings.catch_warnings(action="ignore"):
    from asn1crypto import cms, x509
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation.generic_cms import validate_sig_integrity

MAX_PDF_BYTES = 100_000_000
_BYTE_RANGE = re.compile(rb"/ByteRange\s*\[\s*0\s+(\d{1,10})\s+(\d{1,10})\s+(\d{1,10})\s*\]")
_DAMAGED = Finding("printout.signature_damaged")


@dataclass
class Examination:
    problems: list[str] = field(default_factory=list)  # What was found wrong.
    unchecked: str | None = None  # Why a check could not be made, which says nothing for or against the file.
    signer: str | None = None
    fingerprint: str | None = None
    self_made: bool | None = None
    record: Record | None = None
    record_json: dict[str, Any] | None = None


class _ExactName(x509.Name):  # type: ignore[misc]
    """Compared byte for byte. asn1crypto's own comparison raises on Hebrew mixed with digits or Latin."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, x509.Name) and self.chosen.dump() == other.chosen.dump()


class _Certificate(x509.Certificate):  # type: ignore[misc]
    @property
    def issuer(self) -> x509.Name:
        return _ExactName.load(super().issuer.dump())


def examine(path: Path) -> Examination:
    content, found = read_whole(path, MAX_PDF_BYTES), Examination()
    if b"%PDF-" not in content[:1024] and b"/ByteRange" not in content:
        raise InputError(Finding("printout.not_pdf", "give_saved_printout", path=path))
    step = "printout.signature_unchecked"
    try:
        with _quiet():
            if problem := _check_signature(content, found):
                found.problems.append(problem)
            else:
                step = "printout.record_unchecked"
                _check_record(PdfFileReader(io.BytesIO(content)), found)
    except Exception as error:  # The libraries can fail in any way, and on an untouched file too.
        found.unchecked = Finding(step, error=f"{type(error).__name__}: {' '.join(str(error).split())[:200]}")
    return found


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """pyHanko logs a traceback for each fault that it also reports."""
    for name in ("pyhanko", "pyhanko_certvalidator"):
        logging.getLogger(name).addHandler(logging.NullHandler())
    with warnings.catch_warnings(action="ignore"):
        yield


def _check_signature(content: bytes, found: Examination) -> str | None:
    """Works on the bytes: a changed file can break a PDF reader, and a broken reader must not pass for a change."""
    if b"/ByteRange" not in content:
        return Finding("printout.unsigned")
    for stated in _BYTE_RANGE.finditer(content):
        gap_start, gap_end, rest = map(int, stated.groups())
        if content[:gap_start].rstrip().endswith(b"/Contents"):
            break
    else:
        return _DAMAGED
    try:
        gap = content[gap_start:gap_end]
        envelope = cms.ContentInfo.load(bytes.fromhex(gap[1:-1].decode()))
        # The gap that holds the signature is not signed, so nothing else may hide in it.
        if gap != b"<" + envelope.dump().hex().upper().encode().ljust(len(gap) - 2, b"0") + b">":
            return _DAMAGED
        (signer,) = envelope["content"]["signer_infos"]
        named = signer["sid"].chosen
        embedded = (_Certificate.load(each.chosen.dump()) for each in envelope["content"]["certificates"])
        certificate = next(
            each
            for each in embedded
            if each.issuer == named["issuer"] and each.serial_number == named["serial_number"].native
        )
        claims = {each["type"].native: each["values"][0] for each in signer["signed_attrs"]}
        signed_digest = claims["message_digest"].native
        if bound := claims.get("signing_certificate_v2"):
            own = bound["certs"][0]
            if hashlib.new(own["hash_algorithm"]["algorithm"].native, certificate.dump()).digest() != bytes(
                own["cert_hash"]
            ):
                return _DAMAGED
    except (ValueError, TypeError, LookupError, AttributeError, StopIteration):
        return _DAMAGED
    found.fingerprint, found.signer = fingerprint_of(certificate.dump()), _name_of(certificate)
    found.self_made = certificate.issuer == certificate.subject
    signed = content[:gap_start] + content[gap_end : gap_end + rest]
    algorithm = signer["digest_algorithm"]["algorithm"].native
    if algorithm.startswith("shake256"):  # Ed448's.
        digest = hashlib.shake_256(signed).digest(64)
    else:
        digest = hashlib.new(algorithm, signed).digest()
    if digest != signed_digest or not all(validate_sig_integrity(signer, certificate, "data", digest)):
        return Finding("printout.changed")
    return None if gap_end + rest == len(content) else Finding("printout.added_to")


def _name_of(certificate: x509.Certificate) -> str:
    try:
        return str(certificate.subject.human_friendly)
    except (ValueError, TypeError):  # A name in the wrong string type does not weaken the key.
        return phrase("(a name that cannot be shown)")


def _check_record(reader: PdfFileReader, found: Examination) -> None:
    if "/Names" not in reader.root or "/EmbeddedFiles" not in reader.root["/Names"]:
        found.problems.append(Finding("printout.no_record"))
        return
    attachment = reader.root["/Names"]["/EmbeddedFiles"]["/Names"][1].get_object()
    found.record_json = json.loads(attachment["/EF"]["/F"].data)
    assert found.record_json
    found.record = record = Record.from_dict(found.record_json)
    if (claimed := found.record_json["verdict"]) != record.verdict:
        found.problems.append(Finding("printout.other_verdict", claimed=claimed, earned=record.verdict))
    found.problems += disagreements(record)


def disagreements(record: Record) -> list[str]:
    """Each check that the Record passes and that its own bursts, graded again, do not."""
    heard = [grade(burst, record.details.short_self_test, record.expected_id) for burst in record.bursts]
    again = [*check_bursts(record.expected_id, heard, None), check_proof(record.expected_id, heard, "", "")]
    problems: list[str] = []
    for check in again:
        claimed = record.check(check.id)
        overstated = claimed and claimed.status is Status.PASS and check.status is not Status.PASS
        if overstated or (record.verdict is Verdict.PASS and check.status is Status.FAIL):
            problems.append(Finding("printout.not_borne_out", check=check.id, detail=check.detail))
    return problems
