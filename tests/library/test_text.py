"""Numbers as people read them."""

import pytest

from mtsim import text


@pytest.mark.parametrize(
    ("value", "error", "written"),
    [
        (20.841902125, 8.8e-8, "20.84190 ± 0.00001"),
        (20.841904, 8.8e-6, "20.84190 ± 0.00002"),  # the error covers the rounding too
        (48.236841, 0.00037, "48.23684 ± 0.00037"),
        (-1.23456789e-9, 1e-22, "(−1.234568 ± 0.000001)×10⁻⁹"),
        (0.00123456789, 1e-15, "0.001234568 ± 0.000000001"),
        (123456.789, 1e-4, "123456.8 ± 0.1"),
    ],
)
def test_a_tiny_error_gets_seven_digits_at_most_and_is_never_understated(value, error, written):
    assert text.with_error(value, error) == written
