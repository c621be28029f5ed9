//! What calldata, logs and transactions mean.
