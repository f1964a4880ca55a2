"""What each release promised. Its folder never changes; `record.py` adds the next one."""

from pathlib import Path

HERE = Path(__file__).parent
RELEASES = sorted(record.parent for record in HERE.glob("*/interface.toml"))
