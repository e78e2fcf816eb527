"""What can be learnt from any Policy, whichever solver made it."""
