"""Design answers drawn from `auto`: safe life, allowable load, annual risk, sensitivities."""
