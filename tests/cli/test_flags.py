"""Every choice of reading and of preparation has a flag."""

import argparse
import inspect
import shlex
from dataclasses import fields

import pytest
from mcd.cli.preparation_flags import add_preparation
from mcd.cli.reading_flags import add_reading

from mcd import Recipe, read_table
from mcd.cli.flags import as_flags


def parsed(flags):
    parser = argparse.ArgumentParser()
    add_reading(parser)
    add_preparation(parser)
    return vars(parser.parse_args(shlex.split(flags)))


def test_every_keyword_and_field_has_a_flag():
    keywords = set(inspect.signature(read_table).parameters) - {"path"}
    assert keywords | {field.name for field in fields(Recipe)} <= set(parsed(""))


@pytest.mark.parametrize(
    "choice",
    [
        {"missing_codes": ()},
        {"missing_codes": (-99.99, 0.0)},
        {"header": False},
        {"pivot": ("Sample Name", "a,b")},
        {"quantity": "LFQ intensity"},
        {"quantity": False},
        {"keep_controls": True},
        {"min_detected": 0.2},
    ],
    ids=str,
)
def test_a_remedy_s_flags_make_its_choice(choice):
    assert choice.items() <= parsed(as_flags(choice)).items()
