"""Time whole `aam solve` processes against the speed targets: `python -m aam_models.benchmark`."""
