"""The PAMINA review of methods (Badea and Bolado 2008)."""
