"""Writes large inputs of the kinds that people export.

    documents.py orders ROWS PRODUCTS FILE   order lines over three years, in no order, as CSV
    documents.py workbook ROWS FILE          daily sales of products, as XlsxWriter saves them
"""

import json
import sys

import numpy as np
import pyarrow as pa
import pyarrow.csv
import xlsxwriter

DAYS = 1095
ROWS_AT_ONCE = 1_000_000
random = np.random.default_rng(1)


def orders(rows, products, path):
    names = [f"P{n}" for n in range(products)]
    total = 0
    with open(path, "wb") as file:
        for first in range(0, rows, ROWS_AT_ONCE):
            count = min(ROWS_AT_ONCE, rows - first)
            cents = random.integers(100, 10_000, count)
            total += int(cents.sum())
            table = pa.table({
                "order_id": np.arange(first, first + count),
                "sku": pa.DictionaryArray.from_arrays(random.integers(0, products, count), names).cast(pa.string()),
                "ordered_at": np.datetime64("2021-01-01", "s") + random.integers(0, DAYS * 86_400, count),
                "amount": cents / 100,
            })
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=first == 0))
    return total / 100


def workbook(rows, path):
    with xlsxwriter.Workbook(path) as book:
        sheet, date = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write_row(0, 0, ["sku", "date", "sales", "price", "note"])
        sales = random.poisson(20, rows).tolist()
        for row in range(rows):
            sheet.write_string(row + 1, 0, f"P{row // 1000}")
            sheet.write_number(row + 1, 1, 44197 + row % 1000, date)
            sheet.write_row(row + 1, 2, [sales[row], 2.5, f"Receipt {row}"])
    return sum(sales)


kind, *sizes, path = sys.argv[1:]
print(json.dumps({"total": {"orders": orders, "workbook": workbook}[kind](*map(int, sizes), path)}))
