"""Reading a DataFrame of contracts as people write it, for `price_table`.

`headers` says what a header may mean and `words` what a text such as "Down & In Put" says. `columns` uses both to read
one column, and `book` puts the columns together. `checks` finds the rows that contradict themselves, `doubts` writes
the warning, and `misread` recognises a file that `read_csv` split wrongly.
"""
