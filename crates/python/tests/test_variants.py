"""Every variant in the library's table has a class that does what the table says."""

import ast
from pathlib import Path

import bloomkit
import pytest
from bloomkit._native import _capabilities

WITHOUT_A_CLASS = {"retouched", "statemap"}
METHODS = {"Insert": "add", "Remove": "discard", "Merge": "union"}


@pytest.mark.parametrize("variant", sorted(set(_capabilities()) - WITHOUT_A_CLASS))
def test_a_variant_has_an_exported_class_with_its_capabilities(variant):
    names = {name.lower(): name for name in bloomkit.__all__}
    (name,) = (names[it] for it in (variant, f"{variant}filter", f"{variant}map") if it in names)
    kind, capabilities = getattr(bloomkit, name), _capabilities()[variant]
    for capability, method in METHODS.items():
        assert hasattr(kind, method) == (capability in capabilities), method
    if "WithRate" in capabilities:
        made = kind(items=100, rate=0.01)
        assert made.info()["variant"] == variant
        assert type(bloomkit.from_bytes(made.to_bytes())) is kind
        assert bloomkit.plan(variant, items=100, rate=0.01).items == 100


def test_the_stub_names_the_variants_that_can_be_planned():
    def can_be_planned(variant):
        try:
            return bool(bloomkit.plan(variant, items=100, rate=0.01))
        except ValueError:
            return False

    stub = ast.parse(Path(bloomkit.__file__).with_name("_native.pyi").read_text(encoding="utf-8"))
    aliases = {it.target.id: it.value for it in stub.body if isinstance(it, ast.AnnAssign)}
    named = ast.literal_eval(aliases["_Variant"].slice)
    assert set(named) == set(filter(can_be_planned, _capabilities()))
