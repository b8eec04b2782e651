"""`python -m aam_models` is the `aam` command."""

from .cli import main

raise SystemExit(main())
