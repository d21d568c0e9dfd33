"""Code that several formats share.

- Input: `source` (files, folders, zips), `text_encoding`, `size_limits` and `options`.
- Parsing: `table` and `cells` for tabular data, and `json_tree` for JSON and YAML.
- Building a project: `draft`, which uses `station_names`, `section_lengths`, `numbering` and
  `colours`, and `physics_projects` for files without a timetable.
- Output: `atomic` writes, and a `report` table.
"""
