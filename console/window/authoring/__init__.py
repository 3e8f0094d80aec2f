"""The inspector and the recorder write calls of the test kit's driver, without importing it."""
