"""The forms for one material and for one device model."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from wmnplanner.gui.forms import ModelForm, Row
from wmnplanner.gui.forms.editors import Switch
from wmnplanner.gui.widgets import label
from wmnplanner.model import BANDS, Antenna, DeviceModel, Material, Radio, Settings, Value
from wmnplanner.model.base import Decibels


class _Losses(Value):
    low: Decibels | None = None
    middle: Decibels | None = None
    high: Decibels | None = None


_LOSS_FIELDS = dict(zip(BANDS, _Losses.model_fields, strict=True))


def _column(owner: QWidget, *widgets: QWidget) -> QVBoxLayout:
    column = QVBoxLayout(owner)
    for widget in widgets:
        column.addWidget(widget)
    return column


class MaterialForm(QWidget):
    changed = Signal()

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        rows: list[Row | str] = [
            Row("id", "Name"),
            Row("colour", unit="colour"),
            Row("thickness_m"),
            Row("drill_cost", "Drilling for one cable"),
            Row("range_factor", "Range left behind it", unit="share"),
        ]
        losses = [Row(name, f"{band} GHz", unit="dB", blank="as the nearest") for band, name in _LOSS_FIELDS.items()]
        self.main = ModelForm(Material, rows=rows, settings=settings)
        self.losses = ModelForm(_Losses, rows=["Loss for each crossing", *losses])
        _column(self, self.main, self.losses).setContentsMargins(0, 0, 0, 0)
        self.main.changed.connect(self.changed)
        self.losses.changed.connect(self.changed)

    def put(self, material: Material) -> None:
        self.main.set_values(material)
        self.losses.set_values({name: material.loss_db.get(band) for band, name in _LOSS_FIELDS.items()})

    def get(self) -> Material:
        losses = dict(self.losses.value())
        known = {band: losses[name] for band, name in _LOSS_FIELDS.items() if losses[name] is not None}
        return self.main.value().replace(loss_db=known)


class DeviceModelForm(QWidget):
    changed = Signal()

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        rows: list[Row | str] = [
            Row("id", "Name"),
            Row("description"),
            Row("role", "Kind", choices={"access-point": "Access point", "gateway": "Mesh gateway"}),
            Row("cost", "Price"),
            Row("mount_cost", "Price of its mount"),
            Row("eirp_dbm", "Power (EIRP)"),
            Row("height_m", "Mounting height"),
            Row("capacity_mbps", blank="no limit"),
            Row("poe_w", "PoE to set aside"),
            Row("range_m", "Range, for the solvers that use one"),
            Row("footprint", "Shape of that range", choices={"circle": "Circle", "square": "Square"}),
        ]
        self.main = ModelForm(DeviceModel, rows=rows, settings=settings)
        radio_rows = [
            Row("eirp_dbm", "Power (EIRP)", blank="as above"),
            Row("streams"),
            Row("max_width_mhz", "Widest channel"),
        ]
        self.radios = {band: ModelForm(Radio, {"band": band}, rows=radio_rows) for band in BANDS}
        antenna_rows = [
            Row("name"),
            Row("gain_dbi"),
            Row("horizontal_beam_deg"),
            Row("vertical_beam_deg"),
            Row("front_to_back_db"),
        ]
        self.antenna = ModelForm(Antenna, rows=antenna_rows)
        self._measured = label(
            "It has a measured pattern, which counts in place of the beam widths.", "muted", wrap=True
        )
        self.has_radio = {band: Switch(f"{band} GHz radio") for band in BANDS}
        self.has_antenna = Switch("Directional antenna")
        column = _column(self, self.main, label("Radios and antenna", "heading"))
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(label("With no radio ticked, it has one on the project's band.", "muted", wrap=True))
        parts: list[tuple[Switch, ModelForm[Any]]] = [(self.has_radio[band], self.radios[band]) for band in BANDS]
        for switch, form in (*parts, (self.has_antenna, self.antenna)):
            column.addWidget(switch)
            column.addWidget(form)
            form.setContentsMargins(24, 0, 0, 4)
            form.hide()
            switch.box.toggled.connect(form.setVisible)
            switch.box.toggled.connect(self._edited)
            form.changed.connect(self._edited)
        column.addWidget(self._measured)
        self.main.changed.connect(self._edited)
        self._order: list[str] = []

    def _edited(self) -> None:
        self.changed.emit()

    def put(self, model: DeviceModel) -> None:
        blocked = self.blockSignals(True)
        self.main.set_values(model)
        radios = {radio.band: radio for radio in model.radios}
        self._order = [*radios, *BANDS]
        for band in BANDS:
            self.has_radio[band].put(band in radios)
            self.radios[band].set_values(radios.get(band) or Radio(band=band))
        self.has_antenna.put(model.antenna is not None)
        self.antenna.set_values(model.antenna or Antenna(horizontal_beam_deg=65, vertical_beam_deg=65))
        self._measured.setVisible(bool(model.antenna and model.antenna.horizontal_db))
        self.blockSignals(blocked)

    def get(self) -> DeviceModel:
        bands = sorted((band for band in BANDS if self.has_radio[band].get()), key=self._order.index)
        return self.main.value().replace(
            radios=tuple(self.radios[band].value() for band in bands),
            antenna=self.antenna.value() if self.has_antenna.get() else None,
        )
