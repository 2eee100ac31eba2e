"""Users' files in, and exports out.

`text` opens a file and splits it into cells. `graphs`, `codes` and `records` read and write one kind of thing each, and
the files here hold the forms that they share: tables, matrices, JSON values and typed settings.
"""
