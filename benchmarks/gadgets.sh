#!/bin/sh
# The tables of docs/gadgets.md. A cell of the search gets ten minutes.
. "$(dirname "$0")/common.sh"
table catalogue python "$HERE/gadget_tables.py" catalogue
table cells python "$HERE/gadget_tables.py" cells "$(full 600 1)"
table search python "$HERE/gadget_tables.py" search "$(full 600 1)"
