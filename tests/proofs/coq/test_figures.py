"""The kernel's two certified figures (PROOF-3)."""

import pytest

from graphgkp_proofs.coq.build import built
from graphgkp_proofs.coq.programs import Rejected
from proofs.coq.changing import changed

pytestmark = pytest.mark.kernel


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("Computed/Rate.v", "0.9543309218", "0.9543309318"),
        ("Computed/CubeThreshold.v", "340993", "340994"),
        ("Computed/CubeThreshold.v", "5.8838", "5.8839"),
    ],
)
def test_a_changed_digit_fails(tmp_path, file, old, new):
    with (
        pytest.raises(Rejected, match=file.partition("/")[2]),
        built([file], source=changed(tmp_path, file, old, new)),
    ):
        pass
