"""Asks for the settings and seed of an example that is generated."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from wmnplanner.gui.forms import FormDialog, ModelForm
from wmnplanner.gui.widgets import label
from wmnplanner.solving.interface import Example, Parameters, setting


class _Seed(Parameters):
    seed: int = setting(0, "Seed", "The same seed and settings give the same project.", minimum=0, maximum=2**31 - 1)


class GeneratorDialog(FormDialog):
    chosen = Signal(object, int)
    """The parameters and the seed."""

    def __init__(self, example: Example[Any], parent: QWidget) -> None:
        super().__init__(example.title, parent, "Generate")
        self.form, self.seed_form = ModelForm(example.parameters), ModelForm(_Seed)
        self.setMinimumWidth(440)
        self.add_page(label(example.description, "muted", wrap=True), self.form, self.seed_form)

    def commit(self) -> None:
        self.chosen.emit(self.form.value(), self.seed_form.value().seed)
