"""What all figures share."""

import re

from mtsim.figures.palette import COLOURS


def test_each_colour_is_spelled_as_the_oldest_plotly_that_we_allow_takes_it():
    taken_by_plotly_6 = re.compile(r"#[0-9a-f]{6}|rgba\(\d+,\d+,\d+,0\.\d+\)")
    assert [colour for pair in COLOURS.values() for colour in pair if not taken_by_plotly_6.fullmatch(colour)] == []
