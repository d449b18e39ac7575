"""The checks on the coding: pure functions of what was read and heard."""

from collections.abc import Callable, Iterable, Sequence

from ..message.mismatch import explain_mismatch
from ..rules.check import Check, Status
from .grading import Ending, Graded

Explainer = Callable[[str, str], str]

LIVE_BURST = "sync.live"
_OUR_ALERT = "Switch the ELT off now, then call the rescue centre with its ID and report a false alert."
_ANY_ALERT = (
    "Its ID is damaged. If the ELT under test is on, switch it off and report a false alert to the rescue centre; "
    "if not, report a possible distress."
)
_OTHER_ALERT = (
    "It is from {}: {}. Unless you know it for a beacon on your bench, it may be a real distress: "
    "report it to the rescue centre now, with that ID."
)
_TEST_SYNC = (
    "The programmer's 32-digit code does not start with 2F: an ELT programmed so is ignored by the satellites. "
    "Set normal frame sync, and program it again."
)
_BOTH_CAUSES = "The cause is poor reception or a fault in the beacon: improve the signal and test again."


def counted(count: int, noun: str = "burst") -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def check_readback(expected_id: str, readback_id: str | None, why_not: str) -> Check:
    if readback_id is None:
        return Check("readback", Status.NOT_MEASURED, why_not)
    if readback_id == expected_id:
        return Check("readback", Status.PASS, "The beacon's memory reads back as the assigned ID.")
    if len(readback_id) == 15 and expected_id.startswith(readback_id):
        return Check("readback", Status.NOT_MEASURED, "The programmer reads only the first 15 of the ID's 23 digits.")
    if not readback_id:
        return Check("readback", Status.FAIL, "The beacon's memory is empty after the write.")
    reasons = explain_mismatch(expected_id, readback_id) or "its position bits are not the default"
    return Check("readback", Status.FAIL, f"Memory reads back as {readback_id}: {reasons}.")


def check_bursts(expected_id: str, heard: Sequence[Graded], explain: Explainer | None) -> list[Check]:
    return [_id_match(expected_id, heard, explain), _agreement(heard), _bch1(heard), _bch2(heard)]


def check_proof(expected_id: str, heard: Sequence[Graded], obstacle: str, silence_advice: str) -> Check:
    """Whether there is proof at all. `obstacle` is a reason why nothing heard could be."""
    clean = [each for each in heard if each.clean and each.message.hex_id == expected_id]
    obstacle = obstacle or next((_TEST_SYNC for each in heard if each.set_to_test_sync), "")
    if clean and not obstacle:
        verb = "carries" if len(clean) == 1 else "carry"
        return Check("proof", Status.PASS, f"{counted(len(clean), 'clean burst')} {verb} the assigned ID.")
    return Check("proof", Status.NOT_MEASURED, obstacle or _why_no_proof(expected_id, heard, silence_advice))


def _why_no_proof(expected_id: str, heard: Sequence[Graded], silence_advice: str) -> str:
    if not heard:
        return f"No burst found. {silence_advice}"
    right = [each for each in heard if each.names_a_beacon and each.message.hex_id == expected_id]
    if any(each.mode == "invalid" for each in right):
        return "The ID matches, but satellites would ignore a burst with this frame sync. Test again."
    if any(each.ending is Ending.DOUBTFUL for each in right):
        return (
            "The ID matches, but bits 113 to 144 fail BCH-2: a fault, or this tester's noise after a self-test "
            "that stopped at bit 112. If the maker says that this model stops there, add --short-self-test."
        )
    if right and all(each.burst.form == "setting" for each in right):
        return "ID matches, but a 32-digit code is the programmer's setting, not a burst. Give what a tester heard."
    if any(each.burst.form == "repaired" for each in right) and all(each.bare for each in right):
        return "ID matches, but the tester repaired this message, which proves nothing. Give the bits as received."
    if right and all(each.bare for each in right):
        return "ID matches; this tester does not show the burst, so its BCH fields could not be checked."
    if any(each.cut_short for each in heard):
        return "The first 15 digits match, but they leave the aircraft out. Give the 63-hex message, or all 23 digits."
    return "No clean burst carries the assigned ID."


def _id_match(expected_id: str, heard: Sequence[Graded], explain: Explainer | None) -> Check:
    named = [each for each in heard if each.names_a_beacon]
    if not named:
        return Check("id_match", Status.NOT_MEASURED, "No undamaged ID was heard.")
    wrong = next((each.message.hex_id for each in named if each.message.hex_id != expected_id), None)
    if wrong:
        cause = explain(expected_id, wrong) if explain else ""
        return Check("id_match", Status.FAIL, f"Heard {wrong}: {explain_mismatch(expected_id, wrong)}. {cause}".strip())
    reset = " Its position bits were reset first." if any("note" in each.message.values for each in named) else ""
    return Check("id_match", Status.PASS, f"The received ID equals the assigned ID.{reset}")


def _agreement(heard: Sequence[Graded]) -> Check:
    ids = [each.message.hex_id for each in heard if each.names_a_beacon]
    distinct = list(dict.fromkeys(ids))
    if len(distinct) > 1:
        listed = ", ".join(distinct[:4]) + (", ..." if len(distinct) > 4 else "")
        return Check("bursts_agree", Status.FAIL, f"{len(distinct)} different IDs were heard: {listed}.")
    bursts = sum(each.names_a_beacon and not each.bare for each in heard)
    if bursts < 2:
        return Check("bursts_agree", Status.NOT_MEASURED, "There were not two undamaged bursts to compare.")
    return Check("bursts_agree", Status.PASS, f"All {bursts} undamaged bursts carry one ID.")


def _bch1(heard: Sequence[Graded]) -> Check:
    bursts = [each.message for each in heard if not each.bare]
    damaged = [message for message in bursts if message.id_damaged]
    if not bursts:
        return Check("bch1", Status.NOT_MEASURED, "No burst with a BCH-1 field was heard.")
    name = bursts[0].codes[0].name
    if not damaged:
        return Check("bch1", Status.PASS, f"{name} as received equals {name} as computed.{_doubt_of_repair(heard)}")
    if len(damaged) < len(bursts):
        detail = f"{len(damaged)} of {counted(len(bursts))} had a {name} error and were set aside. {_BOTH_CAUSES}"
        return Check("bch1", Status.WARN, detail)
    repair = next((message.values["corrected"] for message in damaged if "corrected" in message.values), None)
    offer = f" A repair would give {repair['hex_id']}, which proves nothing." if repair else ""
    return Check("bch1", Status.FAIL, f"{name} is wrong in every burst. {_BOTH_CAUSES}{offer}")


def _doubt_of_repair(heard: Sequence[Graded]) -> str:
    doubted = all(each.burst.form == "perhaps_repaired" for each in heard if each.clean)
    return (
        " Whether this receiver repairs bits first is not published." if doubted and any(e.clean for e in heard) else ""
    )


_BCH2_FAULTS = {
    Ending.DAMAGED: f"BCH-2 is wrong. {_BOTH_CAUSES}",
    Ending.UNLAWFUL_CUT: f"The burst stops at bit 112, which a live burst or an ELT(DT) may not. {_BOTH_CAUSES}",
}
_BCH2_ABSENT = {
    Ending.LAWFUL_CUT: "The self-test stopped at bit 112, as C/S T.001 4.5.4 allows, so it has no BCH-2.",
    Ending.STATED_CUT: "The technician states that this model stops at bit 112; later bits were taken as noise.",
    Ending.ONE_CODE: "A second-generation message has only one BCH field.",
    Ending.SHORT: "A short message has no BCH-2.",
    Ending.DOUBTFUL: "Bits 113 to 144 fail BCH-2, but this tester cannot tell whether the beacon sent them.",
}


def _bch2(heard: Sequence[Graded]) -> Check:
    endings = {each.ending for each in heard}
    fault = next((text for ending, text in _BCH2_FAULTS.items() if ending in endings), None)
    if fault:
        # Only a whole long burst can show that the beacon is able to send a right BCH-2.
        if any(each.clean and each.ending is Ending.INTACT for each in heard):
            return Check("bch2", Status.WARN, f"In some bursts only: {fault}")
        return Check("bch2", Status.FAIL, fault)
    if Ending.INTACT in endings:
        if Ending.DOUBTFUL in endings:
            return Check("bch2", Status.WARN, f"In some bursts only: {_BCH2_FAULTS[Ending.DAMAGED]}")
        return Check("bch2", Status.PASS, f"BCH-2 as received equals BCH-2 as computed.{_doubt_of_repair(heard)}")
    absent = (text for ending, text in _BCH2_ABSENT.items() if ending in endings)
    return Check("bch2", Status.NOT_MEASURED, next(absent, "No burst with a BCH-2 field was heard."))


def alert_advice(alert: Graded, own_ids: Iterable[str | None]) -> str:
    message = alert.message
    if message.id_damaged:
        return _ANY_ALERT
    ours = any(own and (own.startswith(message.hex_id) or message.hex_id.startswith(own)) for own in own_ids)
    return (
        f"It is from the ELT under test. {_OUR_ALERT}" if ours else _OTHER_ALERT.format(message.hex_id, message.summary)
    )


def no_distress(heard: Graded) -> str:
    return f"A burst with normal frame sync came from {heard.message.summary}. That protocol is no distress."


def check_frame_sync(heard: Sequence[Graded], all_heard: Sequence[Graded], own_ids: Sequence[str | None]) -> Check:
    """A live burst is an alert even if it came too early to be evidence."""
    syncs = {each.mode for each in heard}
    if advice := dict.fromkeys(alert_advice(each, own_ids) for each in all_heard if each.distress):
        return Check("frame_sync", Status.WARN, f"{LIVE_BURST} (not a self-test). {' '.join([*advice][:3])}")
    if any(each.set_to_test_sync for each in heard):
        return Check("frame_sync", Status.WARN, _TEST_SYNC)
    if "normal" in syncs:
        return Check("frame_sync", Status.WARN, no_distress(next(each for each in heard if each.mode == "normal")))
    if "invalid" in syncs:
        return Check("frame_sync", Status.WARN, "A burst had an invalid frame sync, and proves nothing.")
    if heard and all(each.message.generation == 2 for each in heard):
        if syncs == {"self_test"}:
            return Check("frame_sync", Status.PASS, "The tester reports the self-test spreading code: not an alert.")
        return Check(
            "frame_sync", Status.NOT_MEASURED, "A second-generation message does not show if it was a self-test."
        )
    if "self_test" in syncs:
        return Check("frame_sync", Status.PASS, "Self-test frame sync: not a distress alert.")
    return Check("frame_sync", Status.NOT_MEASURED, "No sync bits were shown.")


def check_homer(present: bool | None, how: str, self_test_heard: bool) -> Check:
    """A missing homer is a fault only if a self-test is known to have run."""
    if present is None or not (present or self_test_heard):
        return Check("homer", Status.NOT_MEASURED, how)
    return Check("homer", Status.PASS if present else Status.FAIL, how)


def check_losses(losses: Sequence[str]) -> list[Check]:
    return [Check("reception", Status.WARN, f"A burst may have been missed. {' '.join(losses)}")] if losses else []
