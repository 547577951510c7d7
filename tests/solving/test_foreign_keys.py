"""Other libraries' arrays on the host. Those on a GPU are tested over the stand-in driver."""

import numpy as np

from gpusolve import Evaluator
from gpusolve.instances import generate


class ByDlpack:
    def __init__(self, array):
        self._array = array

    def __dlpack__(self, **options):
        return self._array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self._array.__dlpack_device__()


def test_an_evaluator_takes_a_host_array_through_dlpack():
    evaluator = Evaluator(generate("cvrp", 9, 1), "cpu")
    keys = np.random.default_rng(1).random((3, evaluator.dimension), np.float32)
    assert evaluator.evaluate(ByDlpack(keys)).tolist() == evaluator.evaluate(keys).tolist()
    assert evaluator.decode(ByDlpack(keys[0])) == evaluator.decode(keys[0])
