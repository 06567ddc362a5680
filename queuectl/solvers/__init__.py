"""The best way to run one queue, with its proof: in the paper's model, or as call/release rules."""
