"""Arrays that another library, such as PyTorch or JAX, holds on a GPU."""

from typing import Any

from numpy.typing import DTypeLike

from gpusolve.backends.driver import import_cupy
from gpusolve.backends.gpu import Gpu, gpu_numbered

_CUDA, _CUDA_MANAGED = 2, 13  # DLDeviceType


def adopt(gpu: Gpu, array: Any, dtype: DTypeLike) -> Any:
    """A contiguous CuPy array of `dtype` on `gpu`, or None if `array` is on no GPU."""
    with gpu.working("taking an array"):
        view = _view(array)
    if view is None:
        return None
    holder = gpu_numbered(view.data.device_id) if view.size else gpu
    with holder.working("converting an array"):
        view = view.astype(dtype, order="C", copy=False)
        if holder is gpu:
            return view
        holder.wait()
    with gpu.working(f"copying an array from GPU {holder.device}"):
        copy = view.copy()
        gpu.wait()  # The other GPU's pool may reuse the source as soon as it is dropped.
    return copy


def _view(array: Any) -> Any:
    """The same memory. Both protocols order our stream after the work that fills it."""
    cupy = import_cupy()
    if isinstance(array, cupy.ndarray):
        return array
    if hasattr(array, "__dlpack_device__"):
        on_gpu = array.__dlpack_device__()[0] in (_CUDA, _CUDA_MANAGED)
        return cupy.from_dlpack(array) if on_gpu else None
    interface = getattr(array, "__cuda_array_interface__", None)
    if interface is None:
        return None
    runtime, address = cupy.cuda.runtime, interface["data"][0]
    holder = runtime.pointerGetAttributes(address).device if address else runtime.getDevice()
    with cupy.cuda.Device(holder):  # Anywhere else, CuPy would copy it.
        return cupy.asarray(array)
