"""The calculator of `calculator.ipynb`: a form that writes a few lines of Python, and runs them."""

from pricing.course.calculator.form import Calculator

__all__ = ["Calculator"]
