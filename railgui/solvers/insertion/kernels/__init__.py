"""The compiled inner loops of insertion.

The search works on a `state.Search`, which is `s` throughout. `slots` finds the gaps of a section,
`labels` keeps piecewise linear costs, and `steps` carries them across sections and stations.
"""

from railgui.compiled.kernels import Library

KERNELS = Library("insertion", f"{__name__}.steps")
kernel, entry = KERNELS.kernel, KERNELS.entry
