"""The long sum in bulk, against the walk that takes each point as a ball."""

import numpy as np
import pytest
from flint import arb, arb_mat

from graphgkp.exact.lattices.bulk import BulkWalk
from graphgkp.exact.lattices.enumeration import Bound, reduced_form
from graphgkp.exact.numbers.balls import working_bits


@pytest.mark.parametrize(("size", "radius"), [(2, 150), (5, 150), (6, 110), (8, 60)])
def test_both_ways_enclose_the_same_sum(size, radius):
    """COSET-6."""
    rng, terms = np.random.default_rng(size), []
    rows = arb_mat((3 * np.eye(size) + rng.normal(size=(size, size)) / 2).tolist())
    with working_bits(250):
        form, shifts = reduced_form(rows * rows.transpose())[0], [arb(x) / 3 for x in rng.uniform(-1, 1, size)]
        cuts = form.walk(shifts, Bound(arb(radius)), lambda energy, *_: terms.append((-energy / 2).exp()))
        bulk, walked = BulkWalk(form, shifts, arb(radius)), sum(terms)
        found = bulk.gaussian_sum(160)
        assert bulk.applies and bulk.cuts == cuts
        assert found.contains(walked) and found.rad() < form.tail(cuts, arb(radius)).upper()
