"""Put the table in NAME.md between the marks <!-- NAME --> and <!-- end --> on the page of docs/ that has them, if any.

Usage: publish.py NAME.md
"""

import sys
from pathlib import Path

table = Path(sys.argv[1])
opening, closing = f"<!-- {table.stem} -->\n", "<!-- end -->"
for page in Path(__file__).parent.parent.glob("docs/*.md"):
    before, found, rest = page.read_text().partition(opening)
    if found:
        page.write_text(before + opening + table.read_text() + rest[rest.index(closing) :])
