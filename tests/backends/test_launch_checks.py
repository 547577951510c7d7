"""Wrong arguments and declarations are refused before any kernel runs."""

from dataclasses import replace

import numpy as np
import pytest
from sample_kernels import load, make_offsets, sample_program

from gpusolve.backends import open_backend
from gpusolve.backends.signatures import parse_signatures
from gpusolve.model.errors import BackendError


@pytest.fixture(scope="module")
def backend():
    return open_backend("cpu")


@pytest.mark.parametrize(
    ("array", "error", "message"),
    [
        (np.zeros(4, np.int64), TypeError, "array of int64, not of int32"),
        (np.zeros(4, np.uint32), TypeError, "array of uint32, not of int32"),
        (np.zeros(4, ">i4"), TypeError, "array of >i4"),
        ([0, 0, 0, 0], TypeError, "got list"),
        (None, TypeError, "got NoneType"),
        (np.zeros(8, np.int32)[::2], ValueError, "not contiguous"),
        (np.zeros((2, 2), np.int32, order="F"), ValueError, "not contiguous"),
        (np.zeros(17, np.uint8)[1:].view(np.int32), ValueError, "not aligned"),
        (np.frombuffer(bytes(16), np.int32), ValueError, "read-only"),
    ],
)
def test_a_wrongly_typed_array_is_caught(backend, array, error, message):
    with pytest.raises(error, match=rf"kernel count_visits, argument `i32\* visits`: .*{message}"):
        load(backend).launch("count_visits", 4, array)


@pytest.mark.parametrize(
    ("place", "value", "error"),
    [
        (0, 256, ValueError),
        (1, 2**31, ValueError),
        (1, 1.0, TypeError),
        (1, np.zeros(1, np.int32), TypeError),
        (2, -1, ValueError),
        (3, 2**63, ValueError),
        (4, 2**64, ValueError),
        (5, "1", TypeError),
    ],
)
def test_a_wrongly_typed_scalar_is_caught(backend, place, value, error):
    arguments = [0, 0, 0, 0, 0, 0.0, np.zeros(5, np.int64), np.zeros(1)]
    arguments[place] = value
    with pytest.raises(error, match=f"{'abcdef'[place]}`"):
        load(backend).launch("echo", 1, *arguments)


def test_arguments_go_by_name_and_may_be_shared(backend):
    visits, others = np.zeros((2, 3), np.int32)
    kernels = load(backend).share(visits=visits, unused=1)
    kernels.launch("count_visits", 3)
    kernels.launch("count_visits", 2, visits=others)
    kernels.launch("count_visits", 1, others)
    assert (visits.tolist(), others.tolist()) == ([1, 1, 1], [2, 1, 0])


@pytest.mark.parametrize(("in_order", "names"), [(0, ["visit"]), (1, ["visits"]), (0, [])])
def test_a_misspelt_doubled_or_missing_name_is_caught(backend, in_order, names):
    array = np.zeros(1, np.int32)
    with pytest.raises(TypeError, match=r"takes 1 arguments after the rows \(visits\), not"):
        load(backend).launch("count_visits", 1, *[array] * in_order, **dict.fromkeys(names, array))


@pytest.mark.parametrize("rows", [-1, 2**31, range(0, 4, 2), range(-1, 2), range(3, 1)])
def test_a_bad_grid_is_caught(backend, rows):
    with pytest.raises(ValueError, match="rows must"):
        load(backend).launch("count_visits", rows, np.zeros(4, np.int32))


def test_names_and_counts_are_checked(backend):
    with pytest.raises(TypeError, match=r"takes 1 arguments .*\(visits\), not 0"):
        load(backend).launch("count_visits", 1)
    with pytest.raises(TypeError, match="no kernel is named count"):
        load(backend).launch("count", 1)


def test_a_foreign_record_is_caught(backend):
    array = np.zeros(1, np.int32)
    for record, message in [
        (make_offsets(backend, all=np.int64(1)), "not laid out"),
        (make_offsets(open_backend("numpy")), "another backend"),
        (array, "not a record"),
    ]:
        with pytest.raises(TypeError, match=message):
            load(backend).launch("add_offset", 1, record, array, array)


@pytest.mark.parametrize("value", [1, np.float32(1), np.zeros(2, bool)])
def test_a_record_takes_only_kernel_types(backend, value):
    with pytest.raises(TypeError, match=r"Offsets\.all must be"):
        make_offsets(backend, all=value)


def test_a_wrong_layout_does_not_compile(backend):
    program = sample_program(backend)
    (record,) = program.records
    record.declaration = record.declaration.replace("i32 all;", "i32 all, more[2];")
    with pytest.raises(BackendError, match="size of Offsets"):
        backend.load(program)


def test_text_cannot_become_code(backend):
    with pytest.raises(ValueError, match="not a C identifier"):
        make_offsets(backend, **{"a; int b": np.int32(0)})
    with pytest.raises(ValueError, match="one-line macro"):
        backend.load(replace(sample_program(backend), defines={"EXTRA": "1\nint b;"}))


def test_declarations_are_read_past_comments():
    text = (
        "// KERNEL old(i32 row)\nKERNEL f(i32 row, /* (a, b) */ const  u32 *keys,\n const P& p) {}"
    )
    (signature,) = parse_signatures(text).values()
    assert [(p.c_type, p.name) for p in signature.parameters] == [
        ("const u32*", "keys"),
        ("const P&", "p"),
    ]


@pytest.mark.parametrize(
    "listed", ["u32 row", "i32 row, int n", "i32 row, P& p", "i32 row, i32& n"]
)
def test_a_declaration_that_cannot_be_launched_is_refused(listed):
    with pytest.raises(TypeError, match="kernel f:"):
        parse_signatures(f"KERNEL f({listed}) {{}}")


def test_every_kernel_needs_a_twin():
    backend = open_backend("numpy")
    with pytest.raises(TypeError, match="count_visits has no NumPy twin"):
        backend.load(replace(sample_program(backend), twins=("math",)))
