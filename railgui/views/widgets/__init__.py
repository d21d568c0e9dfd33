"""Building blocks that all views share.

- Layout and input: `basic`, `forms`, `codecs` (values to and from text), `file_dialogs`, `wrapping`
  and `tables`.
- Drawing: `scale` (time and distance to pixels), `painting`, `charts`, `theme` and `fonts`.
- Settings kept between runs: `preferences` and `saved_view`.
- `exception_guard` keeps an exception in a Qt override from crashing the process.
"""
