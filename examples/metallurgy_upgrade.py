"""Which steel would carry the furnace feed line through an acid slate?

Run: python examples/metallurgy_upgrade.py
"""

from pathlib import Path

import bnrisk

new_line = {"blend": {"Dalia": 0.6, "Basrah": 0.4}, "initial_condition": 100}
result = bnrisk.whatif(
    Path(__file__).parent / "crude_unit" / "plant.yaml",
    [{"name": material, "material": material, **new_line} for material in ("1.25Cr", "5Cr", "9Cr", "316L")],
    items=["L-14"],
    horizon="10 years",
)
columns = ["scenario", "consumed_days", "table_loss_mm", "forward_days_end_date", "forward_metal_end_date"]
print(result.to_frame()[columns].to_string(index=False))
