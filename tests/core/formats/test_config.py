import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from truetake.core.config.reading import read_config
from truetake.core.errors import TrueTakeError
from truetake.core.formats.toml_writing import toml_text
from truetake.core.impact.detection import ImpactEdit


def read(folder, text):
    (folder / "job.toml").write_text(text, encoding="utf-8-sig")
    return read_config(folder / "job.toml")


def test_every_kind_of_entry(tmp_path):
    config = read(
        tmp_path,
        'strength = 2\nunit = "cm"\n[parts]\nfoot.L = "Paw"\n'
        '[[sensors]]\non = "pelvis"\nlog = "a.csv"\noffset_s = 1.5\nmount_deg = [0, 0, 180]\n'
        "[[impacts]]\nat_s = 2\nmute = true\n",
    )
    assert (config.settings, config.unit_m, config.parts) == ({"strength": 2}, 0.01, {"foot.L": "Paw"})
    assert (config.sensors[0].log, config.sensors[0].known.offset_s) == (tmp_path / "a.csv", 1.5)
    assert np.allclose(config.sensors[0].known.mount, [0, 0, 0, 1])
    assert config.impacts == (ImpactEdit(2, mute=True),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("strenght = 1", "did you mean 'strength'"),
        ("strength = nan", "from 0 to 3"),
        ("method = [1]", "no method"),
        ("strength = ", "not valid TOML"),
        ("[sensors]\non = 'head'", r"\[\[sensors\]\]"),
        ("[[sensors]]\nlog = 'a.csv'", "on is missing"),
        ("[[sensors]]\non = 'head'\nlever_m = [1, 2]", "x, y and z"),
        ("[[impacts]]\nat_s = 'soon'", "at_s is 'soon'"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    with pytest.raises(TrueTakeError, match=cause):
        read(tmp_path, text)


@given(st.dictionaries(st.text(), st.one_of(st.text(), st.booleans(), st.floats(-1e30, 1e30))), st.text())
def test_any_name_is_written_as_text(table, comment):
    nested = {"plain": 1, "table": table | {"x": 1}, "list": [table | {"x": 1}] * 2}
    assert tomllib.loads(toml_text(nested, comment)) == nested
