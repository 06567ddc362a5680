"""One way through, for every kind of table:

    cells → header and rows → fields → one long table → typed values
            `layout`          `meaning`  `layout`        `cells`

A `Reader` opens the files of one run as `Table`s. A table's fields are data, in `meaning/schemas`.
`intervals` and `lists` build the model's values from them, whatever their layout was. Each step
writes what it left out or guessed in the table's `Ledger`.
"""
