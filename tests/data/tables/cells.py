def rows_of(table):
    return [table.row(at) for at in range(len(table.lines))]
