"""Controls for preparing a table."""

from dataclasses import fields

import numpy as np
import pandas as pd
import streamlit as st

from mcd.data.cleaning import MISSING_RULES, ROBUST_RULES
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_ANALYSED, Recipe
from mcd.data.selection import SCREENINGS
from mcd.data.transforms import TRANSFORMS
from mcd.ui.framework import settings


class RecipeSettings:
    """A setting for each field of a `Recipe`, starting from a suggested one."""

    def __init__(self, prefix: str, suggested: Recipe, own_prefix: str | None = None) -> None:
        """`own_prefix` is for the names of samples and covariates, which fit one table only."""
        self.transform = settings.choice(f"{prefix}transform", suggested.transform, TRANSFORMS)
        self.infinite_as_missing = settings.flag(f"{prefix}infinite", suggested.infinite_as_missing)
        self.missing = settings.choice(f"{prefix}missing", suggested.missing, MISSING_RULES)
        self.screening = settings.choice(f"{prefix}keep", suggested.screening, SCREENINGS)
        self.count = settings.integer(f"{prefix}count", suggested.count, 1, MAX_ANALYSED)
        self.names = settings.text(f"{prefix}names", suggested.names)
        self.center_classes = settings.flag(f"{prefix}center", suggested.center_classes)
        self.robust = settings.choice(f"{prefix}robust", suggested.robust, ROBUST_RULES)
        self.adjust_hidden = settings.flag(f"{prefix}hidden", False)
        self._prefix, self._suggested = prefix, suggested
        self.exclude = settings.names(f"{own_prefix or prefix}exclude")
        self.adjust_for = settings.names(f"{own_prefix or prefix}adjust")
        self.include = settings.names(f"{own_prefix or prefix}include")

    @property
    def drop_failed(self) -> settings.Setting[bool]:
        return settings.flag(f"{self._prefix}drop_failed", self._filters.drop_failed)

    @property
    def min_detected(self) -> settings.Setting[float]:
        return settings.number(f"{self._prefix}detected", self._filters.min_detected, 0.0, 1.0)

    @property
    def _filters(self) -> Recipe:
        """They are suggested together with a transform, and go when it does."""
        return self._suggested if self.transform.value == self._suggested.transform else Recipe()

    @property
    def value(self) -> Recipe:
        return Recipe(**{field.name: getattr(self, field.name).value for field in fields(Recipe)})

    def set(self, recipe: Recipe) -> None:
        for field in fields(Recipe):
            getattr(self, field.name).set(getattr(recipe, field.name))

    def controls(self, raw: Dataset) -> None:
        values = raw.values.to_numpy()
        suggested = self.transform.default
        with st.container(horizontal=True, vertical_alignment="bottom"):
            self.transform.control(
                st.selectbox,
                "Transform",
                format_func=lambda name: (
                    TRANSFORMS[name] + (" (suggested)" if name == suggested != "none" else "")
                ),
                width=280,
            )
            if not np.isfinite(values).all():
                self.missing.control(
                    st.selectbox, "Missing values", format_func=MISSING_RULES.get, width=280
                )
            screening = self.screening.control(
                st.selectbox, "Variables to keep", format_func=_screening_labels(raw).get, width=280
            )
            if screening not in ("all", "list"):
                self.count.control(st.number_input, "How many", step=10, width=140)
            if raw.classes is not None or self.center_classes.value:
                self.center_classes.control(
                    st.toggle,
                    "Centre within class",
                    help="Otherwise, any two genes that differ between classes look correlated.",
                )
            if np.isinf(values).any():
                self.infinite_as_missing.control(st.toggle, "Treat infinite values as missing")
        if screening == "list" or self.names.value:
            hint = "One a line, or separated by commas; upper or lower case"
            self.names.control(st.text_area, "Names to keep", placeholder=hint)
        self._rare_controls(raw)

    def _rare_controls(self, raw: Dataset) -> None:
        in_use = self.robust.value != "none" or self.exclude.value or self.adjust_for.value
        with (
            st.expander("Outliers and covariates", expanded=bool(in_use)),
            st.container(horizontal=True),
        ):
            self.robust.control(st.selectbox, "Outlying values", format_func=ROBUST_RULES.get)
            _names_control("Excluded samples", self.exclude, raw.values.index)
            _names_control("Adjust for", self.adjust_for, raw.covariate_table.columns)
            self.min_detected.control(
                st.number_input,
                "Least share detected",
                step=0.05,
                help="A variable is kept if it is above zero in this share of the samples.",
            )
            self.drop_failed.control(
                st.toggle,
                "Set failed samples aside",
                help="Those whose total is a tiny share of the usual one.",
            )
            _names_control("Kept despite screening", self.include, pd.Index([]))


def _names_control(label: str, setting: settings.Setting[tuple[str, ...]], known: pd.Index) -> None:
    # Names that the table has lost, by being read anew, stay listed so that they can be removed.
    if options := list(dict.fromkeys([*map(str, known), *setting.value])):
        settings.bind(
            st.multiselect,
            label,
            setting.key,
            list(setting.value),
            lambda names: setting.set(tuple(names)),
            options=options,
            placeholder="None",
            select_all=False,
        )


def _screening_labels(raw: Dataset) -> dict[str, str]:
    labels = dict(SCREENINGS)
    if (p := raw.values.shape[1]) > MAX_ANALYSED:
        labels["all"] = f"All {p:,} (the limit is {MAX_ANALYSED:,})"
    return labels
