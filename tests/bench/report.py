"""Prints results as Markdown tables, ready for docs/performance.md."""


def table(header, rows):
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
