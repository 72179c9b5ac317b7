"""Builds the course as a static website: `python run.py site`. It is not in the wheel."""

from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
