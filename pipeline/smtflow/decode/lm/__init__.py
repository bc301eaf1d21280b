"""Language models as features of the decoder."""
