"""A live radio as the homer meter. One that is the tester too hears the two frequencies in turn."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from eltbridge.bench.devices import HomerMeter, Window
from eltbridge.bench.operator import Operator, Prompt
from eltbridge.bench.set_up import is_ready
from eltbridge.findings import Finding
from eltbridge.rules.check import Check

from ..testers.live_radio import LiveRadio

if TYPE_CHECKING:
    from .homer_hearing import HomerHearing

_MORE_SWEEPS_S = 1.0
_LONGEST_SELF_TEST_S = 3.0  # For a homer that follows the burst.


class HomerRadio(LiveRadio, HomerMeter, ABC):
    _homer: "HomerHearing | None" = None
    homer_alone = False

    @abstractmethod
    def turn_to_homer(self, operator: Operator) -> float | None:
        """Begin to hear 121.5 MHz. Returns the frequency at the middle of IQ."""

    def turn_back(self) -> None:
        """Hear the beacon band again."""

    def take_roles(self, roles: Collection[str]) -> None:
        self.in_turn = "tester" in roles and "homer_meter" in roles
        if self._began is None:
            self.homer_alone = "homer_meter" in roles and not self.in_turn
            self.hears_bursts = not self.homer_alone

    def begin_stream(self) -> None:
        super().begin_stream()
        self._homer = None
        if self.homer_alone:
            self._tap_homer(self.centre_hz)

    def prepare(self, operator: Operator) -> None:
        if self.in_turn:
            operator.tell(Prompt("homer_in_turn", Finding("homer.in_turn")))
        elif not self._homer:  # It was opened before its role was known.
            self._tap_homer(self.turn_to_homer(operator))
        elif not self.runs_ahead():
            self.reach(self._read_s)
            with self.decoding:
                self._homer.start_afresh()

    def check_set_up(self, operator: Operator, thorough: bool) -> list[Check]:
        checks = super().check_set_up(operator, thorough)
        if thorough and self.in_turn and self.is_iq and is_ready(checks):
            self.turn_to_homer(operator)
            on_homer = [check for check in super().check_set_up(operator, thorough) if check.id != "bench.rate"]
            self.turn_back()
            checks += [replace(check, detail=Finding("bench.on_homer", found=check.detail)) for check in on_homer]
        return checks

    def observe(self, window: Window) -> None:
        while window.is_open() and not self.in_turn:
            self.check_source()
            time.sleep(0.05)

    def take_turn(self, operator: Operator, self_test: Callable[[], Window]) -> None:
        self._tap_homer(self.turn_to_homer(operator))
        try:
            self._await_homer(Window(_LONGEST_SELF_TEST_S, operator))
            if not self._heard_homer():
                self._await_homer(self_test())
        finally:
            self._untap()
            self.turn_back()

    def finding(self, operator: Operator) -> tuple[bool | None, str]:
        if not self._homer:
            return None, Finding("homer.no_turn")
        if not (self.in_turn or self._heard_homer()):
            self._await_homer(Window(_LONGEST_SELF_TEST_S, operator))
        self.catch_up()
        self._untap()
        hearing, self._homer = self._homer, None
        present, how, self.measured = hearing.result()
        if present is False and self.losses():
            return None, Finding("homer.lossy", losses=self.losses())
        # Off the beacon band, only the technician knows that a self-test ran.
        if present is False and self.in_turn and not operator.attest(_did_it_run()):
            return None, Finding("homer.unconfirmed", "check_homer", how=how)
        return present, how

    def _untap(self) -> None:
        with self.decoding:
            self.taps[:] = [tap for tap in self.taps if not (self._homer and tap == self._homer.feed)]

    def _heard_homer(self) -> bool:
        return bool(self._homer and self._homer.homer)

    def _await_homer(self, window: Window) -> None:
        heard = False
        for _ in self.showing(window):
            self.check_source()
            if not heard and (heard := self._heard_homer()):
                window.close_in(_MORE_SWEEPS_S)
        self.catch_up()

    def _tap_homer(self, centre_hz: float | None) -> None:
        from .homer_hearing import HomerHearing  # numpy is slow to import.

        self._homer = HomerHearing(self.is_iq, self.rate, centre_hz, self.correction)
        self.taps.append(self._homer.feed)


def _did_it_run() -> Prompt:
    return Prompt("homer_self_test_ran", Finding("homer.ask_ran"))
