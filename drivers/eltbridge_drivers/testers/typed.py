"""What a commercial tester shows, typed or pasted by the operator."""

from collections.abc import Iterator

from eltbridge.bench.devices import Burst, DriverInfo, Tester, Window
from eltbridge.bench.operator import Prompt
from eltbridge.bench.spec import DeviceSpec
from eltbridge.message.decoder import decode
from eltbridge.message.errors import InputError

from .text_bursts import NO_CODE_ADVICE, Reading, form_of
from .text_labels import LABEL_OPTIONS, TextReader

_QUESTION = Prompt(
    "enter_hex",
    "Arm your tester and run the ELT's self-test. Then type or paste what the tester shows: "
    "the whole hex message if it has one, else the ID.",
)
_MISTYPED = Prompt(
    "enter_hex_again", "That message fails its BCH check: is a digit mistyped? Mend it, or enter it again as it is."
)


class TypedTester(Tester):
    info = DriverInfo(
        summary="Hex from another tester, entered by the operator",
        wire_source="none: the operator enters the hex",
        example="hex",
        options=LABEL_OPTIONS,
    )
    origin = "typed"
    live = False

    def __init__(self, spec: DeviceSpec) -> None:
        super().__init__(spec)
        self._given = [_lone(text) for text in spec.target.split(",")] if spec.target else []
        self._reader, self._reading = TextReader(spec), Reading([], [], "")
        self.supplied_beforehand = bool(self._given)

    def bursts(self, window: Window) -> Iterator[Burst]:
        yield from self._given or self._ask(window)

    def silence_advice(self) -> str:
        return self._reading.advice or f"Nothing was entered. {NO_CODE_ADVICE}"

    def losses(self) -> list[str]:
        return self._reading.losses

    def _ask(self, window: Window) -> list[Burst]:
        self.supplied_beforehand = window.operator.answers_prepared
        question, refusal, doubted = _QUESTION, None, list[Burst]()
        while text := window.operator.ask(question):
            try:
                self._reading = self._reader.read(text, "The text entered", window.operator)
                if self._reading.advice:
                    return doubted
                # Where no code stands out, decoding the text as one says what is wrong with it.
                bursts = self._reading.bursts or [_lone(text)]
            except InputError as error:
                question, refusal = Prompt("enter_hex_again", f"{error} Enter it again."), error
                continue
            # Only a lone burst may be typed again: with several, a wrong one could be dropped along with it.
            if doubted or len(bursts) > 1 or not decode(bursts[0].hex).id_damaged:
                return bursts
            question, refusal, doubted = _MISTYPED, None, bursts
        if refusal and not doubted:
            raise refusal
        return doubted


def _lone(text: str) -> Burst:
    digits = decode(text).hex
    return Burst(digits, form=form_of(digits))
