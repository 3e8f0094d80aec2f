"""The opening: what starts a rotation, the rotation, its price, and the imbalances that stop it."""
