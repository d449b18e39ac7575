"""`eltbridge records check FILE.pdf`."""

from pathlib import Path

from ..evidence.authenticity import examine
from ..message.hextext import comparable
from .output import show, show_json
from .render import show_line

_SELF_MADE = (
    "The key is self-made: it shows that the file is unchanged since that key signed it, not whose key it is. "
    "Get the fingerprint from the shop by another route, and compare."
)
_ISSUED = "The certificate's issuer was not checked; a PDF reader that trusts the issuer can do that."


def check_printout(path: Path, signer: str | None, as_json: bool) -> bool:
    found = examine(path)
    if signer is not None and comparable(signer) != comparable(found.fingerprint or ""):
        found.problems.append("The file was not signed with the key that --signer names.")
    if as_json:
        about = {"signer": found.signer, "fingerprint": found.fingerprint, "self_made": found.self_made}
        show_json({"intact": not found.problems, "problems": found.problems, **about, "record": found.record_json})
        return not found.problems
    if found.fingerprint:
        show_line("Signer", found.signer or "")
        show_line("Fingerprint", found.fingerprint)
    if found.problems or not (record := found.record):
        show("\n".join(["NOT TO BE TRUSTED:", *found.problems]), fg="red", bold=True)
        return False
    show_line("Record", record.id)
    show_line("Assigned", f"{record.expected_id}  {record.details.aircraft}")
    show_line("Verdict", ". ".join([*record.marks, record.verdict, *record.conditions, record.headline]))
    show(_SELF_MADE if found.self_made else _ISSUED)
    show(
        f"UNCHANGED since signing. The checks of its {len(record.bursts)} burst(s) were made again, and agree.",
        bold=True,
    )
    return True
