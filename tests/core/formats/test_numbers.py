import warnings

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from truetake.core.formats import numbers
from truetake.core.formats.numbers import read_rows

PLAIN = st.from_regex(r"-?[0-9]{0,9}\.?[0-9]{1,12}", fullmatch=True)
ODD = st.text("019.-+e ,\t", max_size=5) | st.sampled_from(
    ["nan", "9" * 17, "9" * 20, "0." + "0" * 25 + "1", "é", ".", "-", "-0.0", "1/2"]
)


def outcome(read):
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of rows that are all blank
            return (read() + 0.0).tolist()
    except ValueError:
        return None


@given(
    st.lists(st.lists(st.one_of(*[PLAIN] * 8, ODD), min_size=2, max_size=3), min_size=1, max_size=3),
    st.sampled_from([None, ",", ";", "\t", "|"]),
    st.sampled_from([None, [0, 2], [3]]),
)
@example([["1 2", "3"], ["4", "5", "6"]], ",", None)
@example([["1", "2"], ["3", "4", "5", "6"]], None, None)
@example([["1", "", "2"], ["3", "4"]], "\t", None)
def test_any_text_is_read_or_refused_as_numpy_does(cells, separator, columns):
    lines = [(separator or " ").join(row) for row in cells]
    wanted = outcome(lambda: np.loadtxt(lines, delimiter=separator, usecols=columns, ndmin=2, comments=None))
    np.testing.assert_equal(outcome(lambda: read_rows(lines, separator, columns)), wanted)


@pytest.mark.parametrize("digits", [1, 6, 9])
def test_a_long_table_is_the_same_to_the_last_bit_whichever_way_its_chunks_go(monkeypatch, digits):
    monkeypatch.setattr(numbers, "_CHUNK_LETTERS", 2000)
    values = np.random.default_rng(digits).normal(0, 100, (900, 4))
    lines = [f"{row} " + " ".join(f"{each:.{digits}f}" for each in own) for row, own in enumerate(values)]
    lines[400] = "1e3 nan 0 1 2"
    assert numbers._plain_decimals(lines[:400], None) is not None
    np.testing.assert_array_equal(read_rows(lines), np.loadtxt(lines))
    with pytest.raises(ValueError, match=r"columns|dimension"):
        read_rows([*lines, "1.5 2.5"])
