"""Code that several formats share.

- Input: `source` (files, folders, zips), `size_limits` and `options`. `text` has the encodings.
- Parsing: `tabular` for rows and cells, and `json_tree` for JSON and YAML. `faults` lists what a
  reader has left out.
- Building a project: `draft`, with `railway` for its stations and sections and `trains` for its
  trains, and `physics_projects` for files without a timetable.
- Output: `atomic` writes, and a `report` table.
"""
