"""PreFEst for speech: tone models, and how far each dominates a frame. Equation numbers are the DP paper's."""
