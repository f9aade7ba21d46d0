"""The inspection station: one local page for enrolling, inspecting and taking results away."""
