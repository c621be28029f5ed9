//! Which contract is where: `abide.toml` and remembered deployments.
