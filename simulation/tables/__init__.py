"""Reading a table as people save it, in stages. Each stage knows only the ones before it.

    cells     a file or a DataFrame becomes rows of cells: `files`, `formats`, `cells`, `binary`
    labels    a heading becomes a field, however it is spelt: `labels`
    shape     the rows become one header with a record on each row: `shape`, `turned`
    amounts   a field's cells become numbers in one unit, or dates: `numbers`, `units`, `dates`

`filings.checks` then tests the result. `plain` is the short way, for a table that holds no banks.
"""
