"""Opening the notebooks and keeping them fresh. Nothing here is part of the public interface."""
