"""Checks a printout on its own: its signature, and the Record inside it. Needs no store and no network."""

import contextlib
import io
import json
import logging
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..bench.checks import check_bursts, check_proof
from ..bench.grading import grade
from ..bench.record import Record, Verdict
from ..files.text import read_whole
from ..message.errors import InputError
from ..rules.check import Status
from .signing import fingerprint_of, on_own_thread

with warnings.catch_warnings(action="ignore"):
    from asn1crypto import cms
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation import EmbeddedPdfSignature, validate_pdf_signature
    from pyhanko_certvalidator import ValidationContext

MAX_PDF_BYTES = 100_000_000


@dataclass
class Examination:
    problems: list[str] = field(default_factory=list)
    signer: str | None = None
    fingerprint: str | None = None
    self_made: bool | None = None
    record: Record | None = None
    record_json: dict[str, Any] | None = None


def examine(path: Path) -> Examination:
    content, found = read_whole(path, MAX_PDF_BYTES), Examination()
    if b"%PDF-" not in content[:1024] and b"/ByteRange" not in content:
        raise InputError(f"{path} is not a PDF. Give the printout as eltbridge saved it.")
    try:
        with _quiet():
            reader = PdfFileReader(io.BytesIO(content))
            if not reader.embedded_signatures:
                return Examination(["The file is not signed: it was printed or saved again, or is not eltbridge's."])
            _check_signature(reader.embedded_signatures[0], content, found)
            if not found.problems:
                _check_record(reader, found)
    except Exception:  # A changed file can break the PDF reader in any way.
        found.problems.append("The file was changed after signing, or is not eltbridge's: it cannot be read whole.")
    return found


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """pyHanko logs a traceback for each fault that it also reports."""
    for name in ("pyhanko", "pyhanko_certvalidator"):
        logging.getLogger(name).addHandler(logging.NullHandler())
    with warnings.catch_warnings(action="ignore"):
        yield


def _check_signature(signature: EmbeddedPdfSignature, content: bytes, found: Examination) -> None:
    certificate = signature.signer_cert
    found.signer, found.fingerprint = certificate.subject.human_friendly, fingerprint_of(certificate.dump())
    found.self_made = certificate.self_issued
    context = ValidationContext(trust_roots=[certificate])
    status = on_own_thread(lambda: validate_pdf_signature(signature, context, skip_diff=True))
    start, gap_start, gap_end, rest = signature.byte_range
    # The gap that holds the signature is not signed, so nothing else may hide in it.
    own = cms.ContentInfo.load(signature.pkcs7_content).dump().hex().upper().encode()
    gap_is_plain = content[gap_start:gap_end] == b"<" + own.ljust(gap_end - gap_start - 2, b"0") + b">"
    if not (status.intact and status.valid and gap_is_plain and start == 0):
        found.problems.append("The file was changed after signing.")
    elif gap_end + rest != len(content):
        found.problems.append("The file was added to after signing.")


def _check_record(reader: PdfFileReader, found: Examination) -> None:
    attachment = reader.root["/Names"]["/EmbeddedFiles"]["/Names"][1].get_object()
    found.record_json = json.loads(attachment["/EF"]["/F"].data)
    assert found.record_json
    found.record = record = Record.from_dict(found.record_json)
    if found.record_json["verdict"] != record.verdict:
        found.problems.append(f"The Record says {found.record_json['verdict']}, but its checks give {record.verdict}.")
    found.problems += disagreements(record)


def disagreements(record: Record) -> list[str]:
    """Each check that the Record passes and that its own bursts, graded again, do not."""
    heard = [grade(burst, record.details.short_self_test, record.expected_id) for burst in record.bursts]
    again = [*check_bursts(record.expected_id, heard, None), check_proof(record.expected_id, heard, "", "")]
    problems = []
    for check in again:
        claimed = record.check(check.id)
        overstated = claimed and claimed.status is Status.PASS and check.status is not Status.PASS
        if overstated or (record.verdict is Verdict.PASS and check.status is Status.FAIL):
            problems.append(f"The bursts do not bear out the Record's {check.id}: {check.detail}")
    return problems
