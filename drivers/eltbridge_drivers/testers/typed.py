"""What a commercial tester shows, typed or pasted by the technician."""

from collections.abc import Iterator

from eltbridge.bench.devices import Burst, DriverInfo, Tester, Window
from eltbridge.bench.operator import Prompt
from eltbridge.bench.spec import DeviceSpec
from eltbridge.findings import Finding, phrase
from eltbridge.message.decoder import decode
from eltbridge.message.errors import InputError

from .text_bursts import Reading, form_of
from .text_labels import LABEL_OPTIONS, TextReader

_QUESTION = Prompt("enter_hex", Finding("typed.ask"))
_MISTYPED = Prompt("enter_hex_again", Finding("typed.mistyped"))


class TypedTester(Tester):
    info = DriverInfo(Finding("typed.summary"), Finding("typed.source"), "hex", options=LABEL_OPTIONS)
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
        return self._reading.advice or Finding("typed.nothing", "give_whole_message")

    def losses(self) -> list[str]:
        return self._reading.losses

    def _ask(self, window: Window) -> list[Burst]:
        self.supplied_beforehand = window.operator.answers_prepared
        question, refusal, doubted = _QUESTION, None, list[Burst]()
        while text := window.operator.ask(question):
            try:
                self._reading = self._reader.read(text, phrase("The text entered"), window.operator)
                if self._reading.advice:
                    return doubted
                # Where no code stands out, decoding the text as one says what is wrong with it.
                bursts = self._reading.bursts or [_lone(text)]
            except InputError as error:
                question, refusal = Prompt("enter_hex_again", Finding("typed.again", error=error)), error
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
