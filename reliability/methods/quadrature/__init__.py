"""Integration of the joint density over regions of one or two variables."""
