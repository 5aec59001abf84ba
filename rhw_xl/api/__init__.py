"""The typed Python API, which `rhw_xl` exports. It raises errors and returns arrays and frames."""
