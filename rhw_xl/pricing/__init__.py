"""Products as cash flows, the option kernel and sensitivities."""
