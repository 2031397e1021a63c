"""The global minimum of a cost rate over one whole or real decision."""
