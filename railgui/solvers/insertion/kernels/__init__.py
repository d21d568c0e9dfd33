"""The compiled inner loops of insertion.

- The search works on a `state.Search`, which is `s` throughout. `slots` finds a section's gaps,
  `labels` keeps piecewise linear costs, and `steps` carries them across sections and stations.
- Knock-on delay works on a `delay_state.Delays`, which is `d`. `holding` delays one train, and
  `settling` passes that on to the trains behind it.
"""

from railgui.compiled.kernels import Library

KERNELS = Library("insertion", f"{__name__}.steps", f"{__name__}.settling")
kernel, entry = KERNELS.kernel, KERNELS.entry
