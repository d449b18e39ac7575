"""`eltbridge records check FILE.pdf`."""

from pathlib import Path

from ..message.hextext import comparable
from ..papers.authenticity import examine
from .output import EXIT_FAIL, EXIT_INCOMPLETE, show, show_json
from .render import show_line

_SELF_MADE = (
    "The key is self-made: it shows that these contents are as that key signed them, not whose key it is. "
    "Get the fingerprint from the shop by another route, and compare."
)
_PROTECTED = (
    "The signature covers the pages, the Record and the signer's certificate: every byte but its own envelope, "
    "whose other fields are unsigned and change nothing that is shown."
)
_ISSUED = "The certificate's issuer was not checked; a PDF reader that trusts the issuer can do that."


def check_printout(path: Path, signer: str | None, as_json: bool) -> int:
    """The exit status."""
    found = examine(path)
    key_is_known = found.fingerprint or not found.unchecked
    if signer is not None and key_is_known and comparable(signer) != comparable(found.fingerprint or ""):
        found.problems.append("The file was not signed with the key that --signer names.")
    status = EXIT_FAIL if found.problems else EXIT_INCOMPLETE if found.unchecked else 0
    if as_json:
        result = {"intact": None if status == EXIT_INCOMPLETE else not status, "problems": found.problems}
        about = {"signer": found.signer, "fingerprint": found.fingerprint, "self_made": found.self_made}
        show_json({**result, "unchecked": found.unchecked, **about, "record": found.record_json})
        return status
    if found.fingerprint:
        show_line("Signer", found.signer or "")
        show_line("Fingerprint", found.fingerprint)
    if found.problems:
        show("\n".join(["NOT TO BE TRUSTED:", *found.problems]), fg="red", bold=True)
        return status
    if found.unchecked or not (record := found.record):
        advice = "That says nothing for or against it. Try the newest eltbridge, or ask the shop for the file again."
        show(f"COULD NOT BE CHECKED:\n{found.unchecked}\n{advice}", fg="yellow", bold=True)
        return status
    show_line("Record", record.id)
    show_line("Assigned", f"{record.expected_id}  {record.details.aircraft}")
    show_line("Verdict", ". ".join([*record.marks, record.verdict, *record.conditions, record.headline]))
    show(_PROTECTED)
    show(_SELF_MADE if found.self_made else _ISSUED)
    show(
        f"UNCHANGED since signing. The checks of its {len(record.bursts)} burst(s) were made again, and agree.",
        bold=True,
    )
    return status
