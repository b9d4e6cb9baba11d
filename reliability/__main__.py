"""``python -m reliability``."""

from reliability.cli import main

main()
