"""A code to propose for each ELT: the first that the authority's rules allow, and that no other ELT has."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..findings import Finding
from ..message.decoder import decode
from ..message.encoder import encode
from ..message.errors import InputError
from ..message.message import Message
from ..rules.check import Status
from ..rules.evaluate import Rulebook
from .job_file import Elt, Job

_FURTHER_ELT_NUMBERS = (1, 2, 3)


class Proposal(NamedTuple):
    code: Message | None
    remark: str


def propose(job: Job, rules: Rulebook) -> list[Proposal]:
    taken = {elt.code.hex_id for elt in job.elts if elt.code}
    proposals = []
    for elt in job.elts:
        proposal = Proposal(elt.code, _breaches(elt.code, elt, rules)) if elt.code else _first(job, elt, rules, taken)
        taken.add(proposal.code.hex_id if proposal.code else "")
        proposals.append(proposal)
    return proposals


def _first(job: Job, elt: Elt, rules: Rulebook, taken: set[str]) -> Proposal:
    passed_over = []
    for identity in _identities(job, elt):
        try:
            code = decode(encode(**identity).hex_id)
        except InputError as error:
            passed_over.append(Finding.of(error))
            continue
        if failure := _breaches(code, elt, rules, (Status.FAIL,)):
            passed_over.append(failure)
        elif code.hex_id not in taken:
            return Proposal(code, Finding("joined", parts=[*passed_over, _breaches(code, elt, rules)]))
    return Proposal(None, Finding("joined", parts=[*dict.fromkeys(passed_over)]))


def _identities(job: Job, elt: Elt) -> Iterator[dict[str, Any]]:
    """Best first: a position helps a rescue most, and a portable ELT moves between aircraft."""
    if elt.position_source and job.address:
        yield {"address": job.address}
    if elt.kind == "portable" and job.operator["designator"] and elt.operator_serial is not None:
        yield {"operator": job.operator["designator"], "serial": elt.operator_serial}
    yield {"tail": job.aircraft["registration"]}
    for number in _FURTHER_ELT_NUMBERS:
        yield {"tail": job.aircraft["registration"], "elt_number": number}


def _breaches(code: Message, elt: Elt, rules: Rulebook, of: tuple[Status, ...] = (Status.FAIL, Status.WARN)) -> str:
    checks = rules.check(code, {"kind": elt.kind, "position_source": elt.position_source})
    return Finding("joined", parts=[check.detail for check in checks if check.status in of])
