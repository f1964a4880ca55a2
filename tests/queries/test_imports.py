"""What a query in memory loads."""

import subprocess
import sys


def test_winnow_in_memory_loads_no_sql_library():
    script = (
        "import sys, logicpref as lp\n"
        "lp.winnow([{'a': 1}, {'a': 2}], 'low(a)')\n"
        "lp.winnow([{'a': 1}, {'a': 2}], [(1, 2)], id='a')\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"sqlglot", "duckdb"} & set(loaded)
